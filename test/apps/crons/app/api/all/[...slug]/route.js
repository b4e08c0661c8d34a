export { job as GET, job as POST } from '../../../../lib/job.js'
