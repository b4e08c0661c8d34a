import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { freePort, launch, until } from '../../scripts/processes.js'
import { checkout } from '../../scripts/sandbox.js'

function findMongod(): string {
  const onPath = (process.env.PATH ?? '').split(delimiter).map((dir) => join(dir, 'mongod'))
  const found = [join(checkout, '.cache/mongodb/bin/mongod'), process.env.MONGOD, ...onPath].find(
    (file) => file && existsSync(file),
  )
  if (found) return found
  throw new Error('There is no mongod. Run scripts/mongodb.sh, set MONGOD, or put it on the PATH.')
}

/**
 * A replica set of one, for transactions and change streams. Its profiler is the source of truth.
 * `home` is a folder that has the driver installed.
 */
export async function startMongod(home: string, password: string) {
  const binary = findMongod()
  const dir = mkdtempSync(join(tmpdir(), 'next-checkup-mongod-'))
  const port = await freePort()
  const server = launch(binary, [
    `--dbpath=${dir}`,
    `--port=${port}`,
    '--bind_ip=127.0.0.1',
    '--nounixsocket',
    '--replSet=shop',
    '--wiredTigerCacheSizeGB=0.25',
    '--setParameter=enableTestCommands=1',
  ])
  await until(() => server.output().includes('Waiting for connections'), server.output)
  const { MongoClient } = createRequire(join(home, 'package.json'))('mongodb')
  const client = new MongoClient(`mongodb://127.0.0.1:${port}/?directConnection=true`)
  const [admin, db] = [client.db('admin'), client.db('shop')]
  await admin.command({
    replSetInitiate: { _id: 'shop', members: [{ _id: 0, host: `127.0.0.1:${port}` }] },
  })
  await until(async () => (await admin.command({ hello: 1 })).isWritablePrimary, server.output)
  await db.command({ createUser: 'app', pwd: password, roles: [] })
  await db.createCollection('system.profile', { capped: true, size: 16_000_000 })
  await db.command({ profile: 2, filter: { appName: 'app' } })
  const profile = db.collection('system.profile')

  return {
    url: `mongodb://app:${password}@127.0.0.1:${port}/shop?appName=app&maxPoolSize=2`,
    db,
    /** Holds up every read of one collection. */
    delay: (collection: string, blockTimeMS: number) =>
      admin.command({
        configureFailPoint: 'failCommand',
        mode: 'alwaysOn',
        data: {
          failCommands: ['find'],
          namespace: `shop.${collection}`,
          blockConnection: true,
          blockTimeMS,
        },
      }),
    /** What the app had the database `shop` do while `action` ran, as `find orders`. */
    async during<Result>(action: () => Promise<Result>) {
      const skip = await profile.countDocuments({ appName: 'app' })
      const result = await action()
      const entries: any[] = await profile.find({ appName: 'app' }, { skip }).toArray()
      const commands = entries.map(({ op, ns, command }) => {
        const name = /^(update|remove)$/.test(op) ? op : Object.keys(command)[0]
        return `${name} ${ns.slice('shop.'.length)}`
      })
      return { ...result, commands }
    },
    async stop() {
      await client.close()
      await server.stop('SIGKILL')
      rmSync(dir, { recursive: true })
    },
  }
}

export type Mongod = Awaited<ReturnType<typeof startMongod>>
