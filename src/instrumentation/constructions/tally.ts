import type { Site } from '../../model/construction-site.js'
import type { Location } from '../../model/finding.js'
import {
  worstCause,
  type Cause,
  type Connections,
  type ConstructionRecord,
} from '../../model/singleton-records.js'
import type { Frame } from '../call-sites/frames.js'
import type { LiveRequest } from '../requests/live-request.js'

/** Databases, and callers, that one site tells apart. */
const MAX_KEYS = 100
/** A second construction this soon after an unfinished first was let in by the same check. */
const RACE_MS = 1000

/** One construction, whichever way it was seen. */
export interface Seen {
  key: string
  site: Tally['site'] & { driver?: string }
  /** The part of the value that holds its connections, where that is not the value itself. */
  holder?: object
  given?: unknown
  location: Location | undefined
  copy: object
  layer: string | undefined
  /** The code that asked for it, innermost first. */
  frames: Frame[]
  request: LiveRequest | undefined
}

/** One construction, until it is known whether the app keeps it. */
export interface Instance {
  /** The evaluation of the module that made it. */
  copy: object
  layer: string | undefined
  at: number
  database: string
  closed: boolean
  /** An earlier construction at this site was still under way. */
  overlapped: boolean
  /** Set when a request made it by calling a function. */
  request?: { id: object; route: string | undefined; caller: string }
}

interface Kept {
  copies: WeakSet<object>
  count: number
  layers: Set<string | undefined>
  lastAt: number
}

/** The constructions of one site in this process, and why there are several. */
export class Tally {
  constructions = 0
  /** Async factories that have not finished. */
  pending = 0
  connections: Connections | undefined
  private reported = 0
  private isPart = false
  private readonly perLayer: Record<string, number> = {}
  private readonly kept = new Map<string, Kept>()
  private readonly leaks = new Map<string, { requests: number; last: WeakRef<object> }>()
  private cause: Cause | undefined
  private copies = 1
  private leakingRequests = 0
  private route: string | undefined

  constructor(
    readonly key: string,
    public site: Pick<Site, 'name' | 'intent' | 'guard' | 'generation'>,
    public location: Location | undefined,
    private readonly isDev: boolean,
  ) {}

  /** An edit may have moved the line, or mended it. What the old code did is then no longer held against it. */
  update(site: Tally['site'], location: Location | undefined): void {
    if (site.intent !== this.site.intent || site.guard !== this.site.guard) {
      this.kept.clear()
      this.leaks.clear()
      this.cause = undefined
      this.copies = 1
      this.leakingRequests = 0
    }
    this.site = site
    this.location = location
  }

  /** A class's constructor makes it, and that class's own constructions are counted. */
  markAsPart(): void {
    this.isPart = true
  }

  count(layer: string | undefined): void {
    if (++this.constructions > 1) this.cause ??= 'call'
    if (layer) this.perLayer[layer] = (this.perLayer[layer] ?? 0) + 1
  }

  /** Judges an instance once its request is over, or at once if it is meant to last. */
  settle(instance: Instance): void {
    const { intent } = this.site
    if (instance.closed || intent === 'keyed' || intent === 'shared') return
    if (instance.request) this.leaked(instance.request, instance.database)
    const { copy, layer, at, database } = instance
    const kept = this.kept.get(database)
    if (!kept) {
      if (this.kept.size >= MAX_KEYS) return
      this.kept.set(database, {
        copies: new WeakSet([copy]),
        count: 1,
        layers: new Set([layer]),
        lastAt: at,
      })
      return
    }

    let cause: Cause | undefined
    if (!kept.copies.has(copy)) cause = this.isDev && kept.layers.has(layer) ? 'reload' : 'layer'
    else if (intent === 'racy' && (instance.overlapped || at - kept.lastAt < RACE_MS))
      cause = 'race'
    kept.copies.add(copy)
    kept.layers.add(layer)
    kept.lastAt = at
    if (!cause) return
    this.copies = Math.max(this.copies, ++kept.count)
    this.cause = worstCause([this.cause, cause])
  }

  private leaked({ id, route, caller }: NonNullable<Instance['request']>, database: string): void {
    const key = database + caller
    const earlier = this.leaks.get(key)
    if (earlier?.last.deref() === id) return
    if (!earlier && this.leaks.size >= MAX_KEYS) this.leaks.delete(this.leaks.keys().next().value!)
    const requests = (earlier?.requests ?? 0) + 1
    this.leaks.set(key, { requests, last: new WeakRef(id) })
    if (requests < 2) return
    this.cause = 'request'
    this.route = route
    this.leakingRequests = Math.max(this.leakingRequests, requests)
  }

  takeRecord(): ConstructionRecord {
    const added = this.constructions - this.reported
    this.reported = this.constructions
    return {
      type: 'construction',
      site: this.key,
      name: this.site.name,
      location: this.location,
      constructions: this.constructions,
      added,
      perWorker: [this.constructions],
      perLayer: { ...this.perLayer },
      cause: this.cause,
      copies: this.copies,
      leakingRequests: this.leakingRequests,
      route: this.route,
      devOnlyGuard: this.site.guard === 'dev' || undefined,
      connections: this.connections,
      isPart: this.isPart || undefined,
      generation: this.site.generation,
    }
  }
}
