#!/usr/bin/env node
import { paintFor } from '../reporters/terminal.js'
import { main } from './main.js'

// `next-checkup report | head` closes the pipe early, which is no error.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error
})

process.exitCode = await main(process.argv.slice(2), {
  cwd: process.cwd(),
  env: process.env,
  paint: paintFor(process.stdout),
  out: (text) => process.stdout.write(text),
  err: (text) => process.stderr.write(text),
})
