import { Posts } from '../../components/post'

export const dynamic = 'force-dynamic'

export default function Page() {
  return <Posts />
}
