import { writtenBatchingAdvice } from '../../advice/written-query.js'
import { audienceOf } from '../../analysis/queries/audience.js'
import { itemLoopsIn, LOOP_HINT, type ItemLoop } from '../../analysis/queries/item-loops.js'
import { surveyOf } from '../../analysis/queries/survey.js'
import type { Reached } from '../../analysis/queries/work.js'
import { LOOP_ITEMS } from '../../model/call.js'
import { descends, doubtAbout, isMerged, mainQueryOf } from './loop-worth.js'
import { defineSourceRule } from './rule.js'

const MAX_NAMED = 3

function messageOf(loop: ItemLoop, main: Reached): string {
  const { query, through, isElement, isConditional, isCached } = main
  const { name } = query
  const runs = isConditional || isCached ? 'can run' : 'runs'
  if (isElement) return `<${through}> ${runs} ${name}, and is rendered once per item`
  const often = descends(loop, main)
    ? `once per ${isMerged(loop, main) ? 'level' : 'node'} of a tree`
    : main.climbs
      ? 'once per ancestor of each item'
      : 'once per item'
  return `${through ? `${through}() ${runs} ${name}` : `${name} ${runs}`} ${often}`
}

function costOf({ isInTransaction }: ItemLoop, { query }: Reached): string[] {
  if (!isInTransaction || query.action === 'read') return []
  const limit = query.library === 'prisma' ? ' By default, Prisma ends it after 5 s.' : ''
  return [`A transaction likely holds its connection and locks until the last item.${limit}`]
}

export const queryInLoop = defineSourceRule({
  id: 'query-in-loop',
  severity: 'warn',
  revision: 2,
  finds:
    'A query runs once per item: in a loop, in a `map`, or in a component that is rendered per item. It is only `info` where the list does not grow, no plain batch form exists, each item waits for other work too, or no user waits.',
  why: 'It is an N+1: each item costs a round trip, and the page slows with every row.',
  wrong: `for (const order of orders) {
  order.buyer = await prisma.customer.findFirst({ where: { id: order.customerId } })
}`,
  right: 'const orders = await prisma.order.findMany({ include: { buyer: true } })',
  silentOn:
    'Concurrent `findUnique` calls and Redis commands, loops over chunks, pages or databases, `while` loops, lists of under five items, `db.batch([…])`, `ignore()`, scripts and tests.',
  hint: LOOP_HINT,

  *checkFile(file, project) {
    for (const loop of itemLoopsIn(file, surveyOf(project), LOOP_ITEMS)) {
      const main = mainQueryOf(loop)
      if (!main) continue
      const { query, frames, isElement } = main
      const call = frames.at(-1)!
      const place = isElement ? frames[0]! : call
      const doubt = doubtAbout(loop, main, audienceOf(project, file, loop.within))
      const isWalk = main.climbs || descends(loop, main)
      const prunes = isWalk && loop.queries.some((one) => one.query.action === 'delete')
      const then = prunes ? ' Delete by those ids, with one statement for each table.' : ''
      const others = new Set(loop.queries.map((one) => one.query.name))
      others.delete(query.name)
      const named = [...others].slice(0, MAX_NAMED).join(', ')
      const more = others.size > MAX_NAMED ? ` and ${others.size - MAX_NAMED} more` : ''
      yield {
        message: messageOf(loop, main),
        subject: query.name,
        severity: doubt ? 'info' : 'warn',
        // The first revision told loops from batches by other signs, so any finding may be new to it.
        revision: 2,
        file: place.file,
        at: place,
        loop: call,
        callers: frames,
        alsoAt: [{ file, start: loop.start }, ...loop.queries.map((one) => one.frames.at(-1)!)],
        details: [
          ...(named ? [`The loop also reaches ${named}${more}.`] : []),
          ...(doubt ? [`Only info, because ${doubt}.`] : costOf(loop, main)),
        ],
        fix: `${writtenBatchingAdvice(query, isElement ? 'component' : 'loop', isWalk)}${then} If the loop is meant, wrap it in ignore().`,
      }
    }
  },
})
