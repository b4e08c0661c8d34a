const PAGES = [
  ['/orders', 'Orders', 'A query in each sibling component.'],
  ['/products', 'Products', 'Three lookups in a loop.'],
  ['/customers', 'Customers', 'Three counts under Promise.all.'],
  ['/overview', 'Overview', 'A waterfall, and a filter with no index.'],
]

export default function Home() {
  return (
    <>
      <h1>A shop that is fast on your laptop</h1>
      <p className="lead">
        Each page has a slow and a fixed version, and they look the same. Open one, then read the
        terminal.
      </p>
      <ul className="cards">
        {PAGES.map(([path, title, mistake]) => (
          <li className="card" key={path}>
            <h2>{title}</h2>
            <p>{mistake}</p>
            <p>
              <a href={path}>Slow</a> · <a href={`${path}/fixed`}>Fixed</a>
            </p>
          </li>
        ))}
      </ul>
    </>
  )
}
