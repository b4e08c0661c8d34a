import { Badge } from '../../components/badge.jsx'
import { describeServices } from '../../lib/services.js'

export const dynamic = 'force-dynamic'

export default function Live() {
  return (
    <p>
      {describeServices()} <Badge />
    </p>
  )
}
