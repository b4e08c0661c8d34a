// A Prisma index is written with the schema's names, to which no rule leads from a column's.
import type { MissingIndex } from '../../model/plan.js'
import { fs, path } from '../../platform/builtins.js'
import { workspaceAround } from '../../platform/workspace.js'

const MAX_ENTRIES = 10_000
const NOT_SOURCE = /^(\.|node_modules$|public$)/
const MODEL = /^\s*model\s+(\w+)\s*\{(.*?)^\s*\}/gms
const FIELD = /^\s*(\w+)\s+\w+(.*)$/gm

/** The text of every Prisma schema of the app and of the packages that it links. */
export function readPrismaSchemas(appDir: string): string {
  const folders = new Set([appDir, ...workspaceAround(appDir).linked])
  let [text, visited] = ['', 0]
  for (const folder of folders) {
    try {
      for (const entry of fs.readdirSync(folder, { withFileTypes: true })) {
        if (++visited > MAX_ENTRIES) return text
        const file = path.join(folder, entry.name)
        if (NOT_SOURCE.test(entry.name)) continue
        if (entry.isDirectory()) folders.add(file)
        else if (file.endsWith('.prisma')) text += `${fs.readFileSync(file, 'utf8')}\n`
      }
    } catch {
      // An editor removed it meanwhile, or it is not ours to read.
    }
  }
  return text
}

const argumentOf = (attribute: string, text: string): string | undefined =>
  new RegExp(String.raw`(?<!@)${attribute}\(\s*(?:name:\s*)?"([^"]*)"`).exec(text)?.[1]

export function prismaNames(schemas: string, index: MissingIndex): MissingIndex['prisma'] {
  for (const [, model, body] of schemas.replace(/(^|\s)\/\/.*/g, '').matchAll(MODEL)) {
    if ((argumentOf('@@map', body!) ?? model) !== index.table) continue
    const schema = argumentOf('@@schema', body!)
    if (schema && schema !== (index.schema ?? 'public')) continue
    const byColumn = new Map<string, string>()
    for (const [, field, attributes] of body!.matchAll(FIELD)) {
      const column = argumentOf('@map', attributes!)
      // A relation may bear the name of the column that another field maps.
      if (column || !byColumn.has(field!)) byColumn.set(column ?? field!, field!)
    }
    const fields = index.keys.flatMap(({ column }) => byColumn.get(column) ?? [])
    if (fields.length === index.keys.length) return { model: model!, fields }
  }
  return undefined
}
