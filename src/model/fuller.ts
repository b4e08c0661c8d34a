/**
 * The key of a subject with its doubtful words, such as a subdomain or a role, left in. `ignore` is
 * matched against it. It is a symbol so that neither JSON nor a clone takes it to an output.
 */
export const FULLER = Symbol.for('next-checkup.fuller')

export interface HasFuller {
  [FULLER]?: string
}
