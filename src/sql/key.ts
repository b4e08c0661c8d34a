import { Hash } from '../text/hash.js'
import { disjunctionsIn } from './alternatives.js'
import { type Group, isSubquery, isValue, type Node, readRows, split } from './tree.js'

const VALUE = -1

/** A hash of the statement's structure. Being a hash, it is short and can hold no value. */
export function shapeKey(statements: Node[][]): string {
  const hash = new Hash()
  for (const statement of statements) hash.addDigest(hashNodes(statement))
  return hash.digest().toString(36)
}

export function hashNodes(nodes: Node[]): number {
  const hash = new Hash()
  const disjunctions = disjunctionsIn(nodes)
  let next = 0
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at]!
    const disjunction = disjunctions[next]
    if (disjunction && at >= disjunction.start) {
      hash.addText('OR').addDigest(hashEntries(disjunction.alternatives))
      at = disjunction.end - 1
      next++
    } else if (node.type === 'group') {
      hash.addText(node.keyword).addDigest(hashGroup(node, nodes[at - 1]?.keyword))
    } else if (isValue(node)) {
      hash.add(VALUE)
    } else {
      hash.addText(node.keyword || (node.type === 'word' ? node.text.toUpperCase() : node.text))
      if (node.keyword !== 'VALUES') continue
      const { rows, end } = readRows(nodes, at)
      hash.addDigest(hashEntries(rows.map((row) => row.nodes)))
      at = end - 1
    }
  }
  return hash.digest()
}

function hashGroup(group: Group, before: string | undefined): number {
  if (group.keyword === 'CASE') {
    const [arms = [], otherwise = []] = split(group.nodes, 'ELSE')
    const hash = new Hash().addDigest(hashEntries(split(arms, 'WHEN')))
    return hash.addDigest(hashNodes(otherwise)).digest()
  }
  const isList = (before === 'IN' || before === 'ARRAY') && !isSubquery(group)
  return isList ? hashEntries(split(group.nodes, ',')) : hashNodes(group.nodes)
}

/** Entries of one form count once, so that the length of a list makes no difference. */
function hashEntries(entries: Node[][]): number {
  const hash = new Hash()
  for (const form of new Set(entries.map(hashNodes))) hash.addDigest(form)
  return hash.digest()
}
