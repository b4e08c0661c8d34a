import { eachUser } from '../../lib/db'

export async function getServerSideProps() {
  await eachUser()
  return { props: {} }
}

export default function Page() {
  return 'Users'
}
