/** Long work, cut into short steps, so that the caller can let the app run in between. */
export type Steps<Result> = Generator<void, Result, void>

/** Runs steps to their end without a pause. */
export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next()
    if (step.done) return step.value
  }
}
