import type { Site } from '../model/site.js'

/** Where the batch form has to go, when there is no loop on the server to put it in place of. */
export function whereToBatch({ repeatedBy, operation }: Site, reads: boolean): string | undefined {
  const name = operation?.slice(operation.indexOf(' ') + 1)
  switch (repeatedBy) {
    case 'client':
      return `the loop is in the browser: the client calls ${name ?? 'this procedure'} once per item, in one batch. Let one procedure take all ids.`
    case 'resolver':
      return `GraphQL runs ${name ?? 'this resolver'} once per item. ${reads ? 'Give it a DataLoader, made once per request, whose batch function returns one result for each id, in order.' : 'Let one field take all items.'}`
    case 'component':
      return reads
        ? 'load in the parent, and pass each component its part.'
        : 'move this to the parent, which knows all rows.'
    case 'callback':
      return `this function is called once per item. Move the call to where all items are known${reads ? ', or into the batch function of a DataLoader that is made once per request' : ''}.`
    default:
      return undefined
  }
}
