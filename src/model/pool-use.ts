/** How a connection pool stands at one moment. */
export interface PoolUse {
  /** As OpenTelemetry's `db.system.name`. */
  system: string
  max: number
  used: number
  idle: number
  waiting: number
}
