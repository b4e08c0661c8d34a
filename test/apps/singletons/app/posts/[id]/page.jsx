import { Badge } from '../../../components/badge.jsx'
import { describeServices } from '../../../lib/services.js'

export function generateStaticParams() {
  return Array.from({ length: 100 }, (_, id) => ({ id: String(id) }))
}

export default function Post() {
  return (
    <p>
      {describeServices()} <Badge />
    </p>
  )
}
