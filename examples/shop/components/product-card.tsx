import type { Offer } from '@/lib/data/products'
import { formatCents } from '@/lib/money'

export function ProductCard({ id, name, cents, units, stars }: Offer) {
  return (
    <li className="card">
      <div
        className="swatch"
        style={{ background: `hsl(${15 + ((id * 23) % 40)} 45% ${35 + ((id * 7) % 30)}%)` }}
      />
      <h2>{name}</h2>
      <p>
        {formatCents(cents)} · ★ {Number(stars).toFixed(1)} · {units} in stock
      </p>
    </li>
  )
}
