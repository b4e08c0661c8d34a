export { registerCheckup } from './agent/register.js'
export { ignore } from './api/ignore.js'
export { onRequestError } from './api/on-request-error.js'
export { singleton } from './api/singleton.js'
export { timeLeft } from './api/time-left.js'

export type { CheckupOptions } from './agent/options.js'
export type { IgnoreEntry, RuleId, RuleOptions } from './detectors/settings.js'
export type { Finding, Location, Severity } from './model/finding.js'
