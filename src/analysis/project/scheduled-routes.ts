import { routeFor } from '../../urls/route-pattern.js'
import type { ScheduledJob, VercelConfig } from '../../hosts/vercel-config.js'
import type { Project } from './project.js'
import type { Entry } from './routes.js'
import { parseVercelFile } from '../vercel-file.js'

/** The jobs of Vercel's config, each with the route that serves it. */
export function scheduledRoutes(project: Project): {
  config?: VercelConfig
  jobs: { job: ScheduledJob; entry?: Entry }[]
} {
  if (!project.vercel) return { jobs: [] }
  const config = parseVercelFile(project.vercel.path, project.vercel.text)
  const served = project.entries.filter(({ kind }) => kind === 'route' || kind === 'page')
  const basePath = project.config.get('basePath')
  const jobs = config.jobs.map((job) => {
    const isBelow = typeof basePath === 'string' && job.path.startsWith(`${basePath}/`)
    const pattern = routeFor(
      isBelow ? job.path.slice(basePath.length) : job.path,
      served.map(({ route }) => route),
    )
    return { job, entry: served.find(({ route }) => route === pattern) }
  })
  return { config, jobs }
}
