// Which of an app's deployments this is, as its host tells it.

export interface Environment {
  name: string
  isPreview: boolean
}

const named = (name: string): Environment => ({ name, isPreview: name !== 'production' })

/** `CONTEXT` is too common a name to trust with any other value. */
export function netlifyEnvironment(context = ''): Environment | undefined {
  return /^(production|deploy-preview|branch-deploy)$/.test(context) ? named(context) : undefined
}

/** A deployment is a preview only where its host says so: a wrong guess would silence its alerts. */
export function environmentOf(env: NodeJS.ProcessEnv): Environment | undefined {
  const vercel = env.VERCEL_TARGET_ENV || env.VERCEL_ENV
  if (vercel) return named(vercel)
  if (env.RENDER && env.IS_PULL_REQUEST === 'true') return named('preview')
  // Users name these freely. Only those of pull requests are named by Railway.
  const railway = env.RAILWAY_ENVIRONMENT_NAME
  if (railway) return { name: railway, isPreview: /(^|-)pr-\d+$/.test(railway) }
  return netlifyEnvironment(env.CONTEXT)
}
