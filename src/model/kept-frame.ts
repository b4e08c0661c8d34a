// What the loader's inserted code and the agent agree on.

/** The hidden global that holds the agent's `KeepFrame`. It is no symbol, as a module may shadow `Symbol`. */
export const KEEP_FRAME_KEY = '__nextCheckupKeep'

/** An async function that only awaits, and that source maps place at the query's own line. */
export type Wait = <Result>(promise: Promise<Result>) => Promise<Result>

/** Gives back the query, or a promise for its result. `isFresh`: a plain promise has no handler yet. */
export type KeepFrame = (wait: Wait, query: unknown, isFresh?: boolean) => unknown
