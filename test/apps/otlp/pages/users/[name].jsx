export function getServerSideProps({ params }) {
  return { props: params }
}

export default function User({ name }) {
  return <p>{name}</p>
}
