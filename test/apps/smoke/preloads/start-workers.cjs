// Starts a process and a thread with Next's own class, as the build does, and prints what they find.
const { Worker } = require('next/dist/lib/worker')

async function main(folder) {
  if (folder) {
    const { preloadInWorkers } =
      await import('../node_modules/next-checkup/dist/build/worker-start.js')
    preloadInWorkers(
      { app: { phase: 'build', dir: process.cwd(), distDir: folder }, folder },
      () => {},
    )
  }
  for (const enableWorkerThreads of [false, true]) {
    const worker = new Worker(require.resolve('./worker.cjs'), {
      exposedMethods: ['describe'],
      numWorkers: 1,
      maxWorkers: 1,
      debuggerPortOffset: -1,
      enableWorkerThreads,
    })
    console.log(JSON.stringify(await worker.describe()))
  }
  process.exit()
}

void main(process.argv[2])
