// How cold starts and budgets are put into words, in findings and reports alike.
import { formatDuration } from './format.js'
import type {
  BudgetSource,
  ColdStartPhases,
  ColdStartRecord,
  ImportTime,
} from '../model/timing-records.js'

export const PHASE_NAMES: Record<keyof ColdStartPhases, string> = {
  bootMs: 'boot',
  registerMs: 'register',
  loadMs: 'load',
  connectMs: 'connect',
  respondMs: 'respond',
}

export const BUDGET_SOURCES: Record<BudgetSource, string> = {
  deadline: "the platform's deadline",
  maxDuration: "the route's maxDuration",
  'vercel-config': "functions in Vercel's config",
  option: 'the crons option',
  default: "Vercel's default",
}

/** What the first request waited beyond what a warm one does. */
export function waitedForStart({
  phases,
  prewarmed,
}: Pick<ColdStartRecord, 'phases' | 'prewarmed'>): number {
  return (prewarmed ? 0 : phases.bootMs + phases.registerMs) + phases.loadMs + phases.connectMs
}

export function describePhases(phases: ColdStartPhases): string {
  return Object.entries(PHASE_NAMES)
    .map(([key, name]) => [name, phases[key as keyof ColdStartPhases]] as const)
    .filter(([, ms]) => ms > 0)
    .map(([name, ms]) => `${name} ${formatDuration(ms)}`)
    .join(', ')
}

export function describeImports(imports: ImportTime[]): string {
  const merged = ({ mergedWith }: ImportTime): string =>
    mergedWith ? ` (bundled with ${mergedWith.join(', ')})` : ''
  return imports
    .slice(0, 5)
    .map((entry) => `${entry.name} ${formatDuration(entry.ms)}${merged(entry)}`)
    .join(', ')
}
