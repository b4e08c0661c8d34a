import type { ReactNode } from 'react'
import './shop.css'

export const metadata = { title: 'Roastery' }

export default function Layout({ children }: { children: ReactNode }) {
  return (
    <html lang="en">
      <body>
        <header>
          <a className="brand" href="/">
            Roastery
          </a>
          <nav aria-label="Sections">
            <a href="/orders">Orders</a>
            <a href="/products">Products</a>
            <a href="/customers">Customers</a>
            <a href="/overview">Overview</a>
            <a href="/guides/filter">Guides</a>
          </nav>
        </header>
        <main>{children}</main>
      </body>
    </html>
  )
}
