import { creditAuthors } from './actions'

export default function Page() {
  return <form action={creditAuthors} />
}
