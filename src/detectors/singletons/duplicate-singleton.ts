import { numberIn } from '../../validation/checks.js'
import type { ConstructionRecord } from '../../model/singleton-records.js'
import { defineRule } from '../rule.js'
import { narrowingNote, SINGLETON } from '../../advice/singletons.js'

function whatHappened({ cause, perLayer }: ConstructionRecord): string | undefined {
  const layers = Object.keys(perLayer)
  if (cause === 'reload') return 'again after a hot reload'
  if (cause === 'race') return 'likely once per concurrent caller'
  if (cause !== 'layer') return undefined
  return `once per bundle layer${layers.length > 1 ? ` (${layers.join(', ')})` : ''}`
}

const WHY = {
  layer:
    'Next.js bundles a module separately for pages, route handlers, SSR, the proxy and instrumentation, and each copy runs its own code.',
  reload: 'The dev server runs a module again after an edit, and the old instance stays alive.',
  race: 'Callers that arrive during the `await` still find the variable empty.',
}

export const duplicateSingleton = defineRule({
  id: 'duplicate-singleton',
  on: 'construction',
  severity: 'warn',
  revision: 2,
  finds:
    'One module-level or memoised construction leaves `threshold` or more instances in one process or thread.',
  why: 'A module is no singleton in Next.js: it runs once for each bundle layer, and again on each hot reload. Every copy opens its own connections and holds its own state.',
  wrong: 'export const pool = new Pool()',
  right: "export const pool = singleton('pool', () => new Pool())",
  silentOn:
    'One instance in each build worker, which is the floor; cheap values such as maps, URLs, errors and schemas; clients that hold no database connection, such as those of Stripe and Supabase; clients of different databases; a client inside a class whose instance is reported itself; and an instance that is replaced on purpose.',
  defaults: { threshold: 2 },
  options: { threshold: numberIn(2) },

  *check(record, { threshold }) {
    const { name, constructions, perWorker, copies, connections } = record
    const how = whatHappened(record)
    if (!how || copies < threshold || record.isPart) return
    const where =
      perWorker.length > 1 ? `${perWorker.length} workers, up to ${copies} in one` : 'one process'
    const details = [WHY[record.cause as keyof typeof WHY]]
    if (record.devOnlyGuard && record.cause === 'layer') {
      details.push('The global is assigned only outside production, so here it guards nothing.')
    }
    if (connections?.max) {
      details.push(
        `Each may open ${connections.max} connections: ${connections.max * constructions} in all.`,
      )
    }
    yield {
      message: `${name} was constructed ${constructions} times in ${where}, ${how}`,
      subject: name,
      // The loader numbers the sites of one name in a file, from 0.
      key: /#([1-9]\d*)$/.exec(record.site)?.[1],
      count: constructions,
      location: record.location,
      route: undefined,
      revision: record.generation,
      details,
      fix: `keep one per process: wrap it in ${SINGLETON}${record.cause === 'race' ? ', so that callers share the promise' : ', or keep it on globalThis in every environment'}.${narrowingNote(record.location?.file)}`,
    }
  },
})
