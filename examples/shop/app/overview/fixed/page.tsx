import { Figures } from '@/components/figures'
import { Heading } from '@/components/heading'
import { customersIn, takings, unitsInStock } from '@/lib/data/overview'

export const dynamic = 'force-dynamic'

export default async function Overview() {
  const [cents, units, locals] = await Promise.all([
    takings(),
    unitsInStock(),
    customersIn('Lisbon'),
  ])
  return (
    <>
      <Heading title="Overview" path="/overview" fixed>
        The reads start together, and the filter uses its index.
      </Heading>
      <Figures cents={cents} units={units} locals={locals} />
    </>
  )
}
