export { job as GET } from '../../../lib/job.js'

// export const maxDuration = 1
export const maxDuration = 60
