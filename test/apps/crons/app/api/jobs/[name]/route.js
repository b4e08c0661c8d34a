export { job as GET } from '../../../../lib/job.js'
