/**
 * Stands for a part of a config file that only running it would tell, such as `process.env.X`.
 * As a key, it marks an object that may hold more than what is listed.
 */
export const UNKNOWN = Symbol('unknown')
