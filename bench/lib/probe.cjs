// Preloaded into every measured process, so that each reports its own accounting.
const { writeFileSync } = require('node:fs')
const { monitorEventLoopDelay } = require('node:perf_hooks')

let delays
process.on('SIGUSR2', () => {
  const { user, system } = process.cpuUsage()
  if (process.env.PROBE_MEMORY) globalThis.gc()
  const reading = {
    cpuMs: (user + system) / 1000,
    ...process.memoryUsage(),
    stallMs: delays?.max / 1e6,
  }
  if (process.env.PROBE_STALLS) (delays ??= monitorEventLoopDelay({ resolution: 1 })).enable()
  delays?.reset()
  writeFileSync(1, `\nprobe ${JSON.stringify(reading)}\n`)
})
