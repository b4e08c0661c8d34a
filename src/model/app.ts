export const PHASES = ['dev', 'build', 'production'] as const

export type Phase = (typeof PHASES)[number]

/** The app that the agent runs in. Paths are absolute. */
export interface App {
  phase: Phase
  dir: string
  /** As configured: `.next` by default, also in dev, where Next.js 16 works in `.next/dev`. */
  distDir: string
}
