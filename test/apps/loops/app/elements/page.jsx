import { option } from '../../lib/data'

export const dynamic = 'force-dynamic'

async function Option({ name }) {
  return <p>{await option(name)}</p>
}

function Pair({ first, second }) {
  return (
    <>
      <Option name={first} />
      <Option name={second} />
    </>
  )
}

export default function Page() {
  return (
    <main>
      <Pair first="a" second="b" />
      <Pair first="c" second="d" />
      <Option name="e" />
      <Option name="f" />
    </main>
  )
}
