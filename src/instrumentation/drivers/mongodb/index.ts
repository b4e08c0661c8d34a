import { now } from '../../../platform/clock.js'
import { guarded } from '../../../platform/notices.js'
import { whenConstructed } from '../../patching/emitters.js'
import { whenLoaded, wrapMethod } from '../../patching/modules.js'
import { observers } from '../../requests/observers.js'
import { cannotObserve, doubtDriver } from '../unobserved.js'
import { followCollections, type Methods } from './collections.js'
import { patchMongoose, type Mongoose } from './mongoose.js'
import { outsideRequests, PART } from './origins.js'
import { patchPool, patchServer, type Pool, type Server } from './servers.js'

/** What a client tells the server of itself: `nodejs|Mongoose` and `7.9.1|9.13.6`. */
interface Metadata {
  driver?: { name: string; version: string }
}

interface Client {
  options: { metadata?: Metadata | Promise<Metadata> }
}

let hasMongoose = false

function doubt(library: string, why: string): void {
  doubtDriver('mongodb', `${library} is ${why}, so some of its queries may be missed or misplaced.`)
}

const checkVersions = guarded(PART, (metadata: Metadata | undefined) => {
  const { name = '', version = '' } = metadata?.driver ?? {}
  const versions = version.split('|').map((one) => one.split('.').map(Number))
  const [major = 0, minor = 0] = versions[0]!
  const [mongoose = 0] = versions[name.split('|').indexOf('Mongoose')] ?? []
  if (!major || major > 7) doubt("MongoDB's driver", 'of a version that next-checkup does not know')
  else if (major < 6 || (major === 6 && minor < 4))
    cannotObserve(`MongoDB's driver ${major}.${minor}`, 'Version 6.4 and later can.')
  else if (mongoose > 9) doubt('Mongoose', 'of a version that next-checkup does not know')
  else if (mongoose && !hasMongoose)
    doubt('Mongoose', 'bundled, which Next.js does not do by itself')
})

const meetClient = guarded(PART, ({ options }: Client) => {
  Promise.resolve(options.metadata).then(checkVersions, () => {})
})

function patchClient(prototype: Methods): void {
  followCollections(prototype)
  // A client that is in use connects, by itself if it must. With credentials, that sends a ping.
  wrapMethod(prototype, 'connect', (connect) => {
    const detached = outsideRequests(connect)
    return function (...args) {
      meetClient(this)
      const startedAt = now()
      const announce = (): void => observers.connected.forEach((hook) => hook(startedAt, now()))
      const pending = detached.apply(this, args)
      return pending instanceof Promise ? pending.finally(announce) : pending
    }
  })
}

/** The driver from 6.4 to 7, external or bundled, and Mongoose 8 and 9 on it. */
export function watchMongodb(): void {
  whenConstructed(PART, ['db', 'connect', 'startSession', 'watch'], (found) =>
    patchClient(found as Methods),
  )
  whenConstructed(PART, ['command', 'requestCheck'], (found) =>
    patchServer(found as unknown as Server),
  )
  whenConstructed(PART, ['checkOut', 'checkIn', 'clear'], (found) =>
    patchPool(found as unknown as Pool),
  )
  // A change stream waits on purpose, and outlives the request that opened it.
  whenConstructed(PART, ['cacheResumeToken', '_initialize', 'getMore'], (found) => {
    for (const name of ['_initialize', 'getMore'])
      wrapMethod(found as Methods, name, outsideRequests)
  })
  whenLoaded(PART, '/mongoose/lib/index.js', ({ exports }) => {
    patchMongoose(exports as Mongoose)
    hasMongoose = true
  })
}
