/** A driver that the app uses, and whose calls are not seen, or not surely. Once for each process. */
export interface UnobservedRecord {
  type: 'unobserved'
  /** Its name in the notice. Where some of its calls may be seen, that is its `Target.driver`. */
  driver: string
  /** As `Target.system`, where it is known. */
  system?: string
  notice: string
}
