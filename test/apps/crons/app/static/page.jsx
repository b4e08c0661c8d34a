export default async function Page() {
  await fetch(`${process.env.UPSTREAM}/slow`)
  return <p>Prerendered in production</p>
}
