'use client'

export default function ErrorPage() {
  return <p className="lead">The shop cannot reach its database. Start it with npm run demo.</p>
}
