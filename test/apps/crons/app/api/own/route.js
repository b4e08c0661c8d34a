export { job as GET } from '../../../lib/job.js'

export const maxDuration = 2
