import { Figures } from '@/components/figures'
import { Heading } from '@/components/heading'
import { customersNear, takings, unitsInStock } from '@/lib/data/overview'

export const dynamic = 'force-dynamic'

export default async function Overview() {
  const cents = await takings()
  const units = await unitsInStock()
  const locals = await customersNear('Lisbon')
  return (
    <>
      <Heading title="Overview" path="/overview">
        Three reads wait for each other, and no index serves the last.
      </Heading>
      <Figures cents={cents} units={units} locals={locals} />
    </>
  )
}
