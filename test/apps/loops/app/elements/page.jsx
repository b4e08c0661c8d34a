import { option } from '../../lib/data'

export const dynamic = 'force-dynamic'

async function Option({ name }) {
  return <p>{await option(name)}</p>
}

export default function Page() {
  return (
    <main>
      <Option name="a" />
      <Option name="b" />
      <Option name="c" />
      <Option name="d" />
      <Option name="e" />
      <Option name="f" />
    </main>
  )
}
