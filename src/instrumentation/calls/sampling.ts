// Decides which executions of a shape are worth a stack. A new shape and a new loop get one for each;
// a loop that is known gets one in all, to see that it is still the same.
import type { Evidence, Sample, Samples, StackKind } from '../../model/evidence.js'
import type { Site } from '../../model/site.js'
import type { Steps } from '../../model/steps.js'
import { Hash } from '../../text/hash.js'
import { framesOf } from '../call-sites/frames.js'
import type { Execution, LiveGroup } from './group.js'
import { memoryOf, type Known, type KnownSite, type ShapeMemory } from './memory.js'
import { Results, type Probe } from './results.js'

/** A first execution may turn out to be a loop's. It gets a stack in this many of a route's requests. */
const FIRST_LOOKS = 10
/** Of the requests with a known loop, each hundredth is looked at in full. */
const LOOK_AGAIN = 100
/** Up to this many in one request, every repeat is sampled; then each tenth, up to twice as many. */
const EVERY_REPEAT_UP_TO = 500
const STRIDE = 10
const OFTEN = 8
const MAX_KNOWN_STACKS = 64

/** An execution's place in its group, and its item. */
export type Turn = Pick<Sample, 'nth' | 'item'>

interface Route {
  pattern: string
  entry?: string
}

let forgets = false

/** For dev, tests and the build, where code changes or each request is the only one. */
export function alwaysLookInFull(): void {
  forgets = true
}

function hashOf({ operation, action, stacks }: Sample, kind: StackKind): number | undefined {
  const stack = stacks[kind]?.[0]
  if (!stack) return undefined
  const hash = new Hash().addText(operation?.name ?? action?.name ?? '')
  for (const { file, line, column } of framesOf(stack)) hash.add(file.length).add(line).add(column)
  return hash.digest()
}

/** One request's evidence. */
export class Sampler {
  readonly results = new Results()
  readonly groups = new Map<LiveGroup, GroupEvidence>()
  taken = 0
  private readonly runs = new Map<object, number>()

  constructor(readonly origin: number) {}

  /** Numbers the runs of procedures, resolvers and ORM calls. */
  numberOf(run: object): number {
    if (!this.runs.has(run)) this.runs.set(run, this.runs.size)
    return this.runs.get(run)!
  }

  evidenceOf(group: LiveGroup, route: Route | undefined): GroupEvidence {
    let evidence = this.groups.get(group)
    if (!evidence) this.groups.set(group, (evidence = new GroupEvidence(this, group, route)))
    return evidence
  }

  /** The request is over. */
  close(): void {
    for (const { group, memory } of this.groups.values()) if (group.count >= OFTEN) memory.unasked++
  }
}

/** One call group's evidence. */
export class GroupEvidence implements Evidence {
  readonly probes: Probe[] = []
  readonly entry: string | undefined
  readonly memory: ShapeMemory
  private readonly wantsFirst: boolean
  private known: Known | undefined
  /** The sample that has yet to be compared with what is known. */
  private check: Sample | undefined
  private hasCheckEnded = false
  private confirmed: KnownSite | undefined
  /** How often an execution was taken for a known loop's before that was confirmed. */
  private trusted = 0

  constructor(
    private readonly sampler: Sampler,
    readonly group: LiveGroup,
    route: Route | undefined,
  ) {
    const memory = (this.memory = memoryOf(route?.pattern ?? '', group.first.statement.shape.key))
    const isThorough = forgets || ++memory.requests % LOOK_AGAIN === 0 || memory.owedLooks > 0
    if (memory.owedLooks > 0) memory.owedLooks--
    this.entry = route?.entry
    this.known = isThorough ? undefined : memory.known
    this.wantsFirst =
      isThorough || memory.isSplit || (!this.known && memory.requests <= FIRST_LOOKS)
  }

  /** Whether the `nth` execution is to be sampled. It is asked again when that has ended. */
  wants(nth: number, hasEnded: boolean): boolean {
    const { group, memory, sampler } = this
    if (nth <= 2) return nth === 2 || this.wantsFirst
    this.compare()
    // Of calls that run side by side, the first to end is compared.
    if (this.check && hasEnded && this.known?.telling === 'result') return true
    if (this.check && !this.mayGetStack(this.check)) this.forget()
    if (this.known && nth <= (this.confirmed ?? this.known).upTo) {
      if (!this.confirmed) this.trusted++
      return false
    }
    // Pages of one result, which no rule asks about.
    if (group.items.size < 2 && group.duplicates < 2) return false
    if (sampler.taken < EVERY_REPEAT_UP_TO && (forgets || memory.unasked <= FIRST_LOOKS))
      return true
    return nth === 5 || (nth % STRIDE === 0 && sampler.taken < 2 * EVERY_REPEAT_UP_TO)
  }

  /** The one stack that a sample needs, where it only checks what is known. */
  onlyStack(sample: Sample): StackKind | undefined {
    this.compare()
    return sample.nth === 2 ? this.known?.telling : undefined
  }

  take({ nth, item }: Turn, { statement, parameters, startedAt }: Execution): Sample {
    const { batch } = statement.fingerprint(parameters)
    const sample = { nth, startMs: startedAt - this.sampler.origin, item, batch, stacks: {} }
    const values = [...statement.items(parameters), ...(statement.range?.(parameters).bounds ?? [])]
    this.sampler.taken++
    this.probes.push({ sample, values: values.map(({ hash }) => hash) })
    if (this.known && (nth === 2 || (this.check && nth <= this.known.upTo))) this.check = sample
    return sample
  }

  ended(sample: Sample): void {
    this.hasCheckEnded ||= sample === this.check
  }

  lookNextTime(): void {
    this.memory.requests = 0
  }

  recall(): KnownSite | undefined {
    this.compare()
    this.memory.unasked = 0
    return this.confirmed
  }

  *read(): Steps<Samples> {
    const probes = this.probes.toSorted((a, b) => a.sample.nth - b.sample.nth)
    const sources = yield* this.sampler.results.sourcesOf(probes, this)
    const groups = [...this.sampler.groups.keys()]
    const tables = groups.flatMap(({ first }) => first.statement.shape.table ?? [])
    return { samples: probes.map(({ sample }) => sample), sources, tables, isThin: this.isThin() }
  }

  learn(sites: Site[], telling: StackKind | undefined): void {
    const { memory, group } = this
    if (this.isThin()) return void (memory.owedLooks = FIRST_LOOKS)
    const second = this.probes.find(({ sample }) => sample.nth === 2)?.sample
    const hash = second && telling && hashOf(second, telling)
    const [site] = sites
    const before = memory.known
    memory.isSplit = sites.length > 1
    memory.known = undefined
    // Once more, if that may bring the line of the parent.
    memory.lacksParent = Boolean(site?.parent && !site.parent.location) && !memory.lacksParent
    if (forgets || memory.lacksParent || memory.isSplit || !site || !telling || !hash) return
    const isKept = before?.telling === telling && before.sites.size < MAX_KNOWN_STACKS
    const known: Known = isKept ? before : { telling, sites: new Map(), upTo: 0 }
    memory.known = known
    known.sites.set(hash, { site, upTo: Math.max(group.count, known.sites.get(hash)?.upTo ?? 0) })
    known.upTo = Math.max(known.upTo, group.count)
  }

  /** A call that is made in another way than the known one never gets the stack to compare. */
  private mayGetStack({ stacks }: Sample): boolean {
    const { telling } = this.known!
    return telling === 'result' ? !this.hasCheckEnded : stacks[telling] !== undefined
  }

  private isThin(): boolean {
    return this.trusted > 0 && !this.confirmed && this.probes.length < this.group.count - 1
  }

  private compare(): void {
    const hash = this.check && hashOf(this.check, this.known!.telling)
    if (!hash) return
    this.check = undefined
    this.confirmed = this.known!.sites.get(hash)
    if (!this.confirmed) this.forget()
  }

  private forget(): void {
    this.check = this.known = undefined
  }
}
