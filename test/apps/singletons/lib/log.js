/** The independent count: each constructor appends its name and its process and thread to a file. */
export function log(name) {
  const { threadId } = process.getBuiltinModule?.('node:worker_threads') ?? {}
  if (threadId === undefined) return
  const fs = process.getBuiltinModule('node:fs')
  fs.appendFileSync(process.env.CONSTRUCTION_LOG, `${name} ${process.pid}.${threadId}\n`)
}
