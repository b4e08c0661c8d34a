// Preloaded into every measured process, so that each reports its own accounting.
const { subscribe } = require('node:diagnostics_channel')
const { writeFileSync } = require('node:fs')

/** The longest pauses of the event loop since the last reading: of all, and with no request open. */
const pauses = { stallMs: 0, idleStallMs: 0 }
let tickedAt
let quietSince
let open = 0

function tick() {
  const now = performance.now()
  pauses.stallMs = Math.max(pauses.stallMs, now - tickedAt)
  if (open === 0) pauses.idleStallMs = Math.max(pauses.idleStallMs, now - quietSince)
  tickedAt = quietSince = now
}

if (process.env.PROBE_STALLS) {
  subscribe('http.server.request.start', () => open++)
  subscribe('http.server.response.finish', () => {
    open--
    quietSince = performance.now()
    if (tickedAt) return
    // Boot has a figure of its own, so pauses count from the first response.
    tickedAt = quietSince
    setInterval(tick, 1).unref()
  })
}

// A platform that freezes the process once the response and all that it was given are done.
if (process.env.PROBE_FREEZE) {
  const pending = []
  const context = { waitUntil: (work) => void pending.push(work) }
  globalThis[Symbol.for('@vercel/request-context')] = { get: () => context }
  subscribe('http.server.response.finish', async () => {
    await new Promise(setImmediate)
    while (pending.length > 0) await pending.shift()
    tick()
    process.kill(process.pid, 'SIGSTOP')
    tickedAt = quietSince = performance.now()
  })
}

process.on('SIGUSR2', () => {
  const { user, system } = process.cpuUsage()
  if (process.env.PROBE_MEMORY) globalThis.gc()
  const reading = {
    cpuMs: (user + system) / 1000,
    peakRss: process.resourceUsage().maxRSS * 1024,
    ...process.memoryUsage(),
    ...pauses,
  }
  writeFileSync(1, `\nprobe ${JSON.stringify(reading)}\n`)
  pauses.stallMs = pauses.idleStallMs = 0
  tickedAt = quietSince = performance.now()
})
