import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
  type Resource,
} from '@opentelemetry/resources'
import type { App } from '../../model/app.js'
import { decodeText } from '../../text/decode.js'
import { fs, path } from '../../platform/builtins.js'
import type { OtlpSettings } from './settings.js'

function packageName({ dir }: App): string | undefined {
  try {
    return (
      JSON.parse(decodeText(fs.readFileSync(path.join(dir, 'package.json')))) as { name?: string }
    ).name
  } catch {
    return undefined
  }
}

export function resourceOf(app: App, settings: OtlpSettings): Resource {
  const { serviceName, resourceAttributes, environment } = settings
  const own = {
    'service.name': packageName(app) ?? 'next-app',
    // Cumulative values of two processes must never share a series.
    'service.instance.id': `${Math.round(performance.timeOrigin * 1000).toString(36)}-${process.pid}`,
    'checkup.phase': app.phase === 'production' && environment?.isPreview ? 'preview' : app.phase,
    ...(environment && { 'deployment.environment.name': environment.name }),
  }
  return defaultResource()
    .merge(resourceFromAttributes(own))
    .merge(detectResources({ detectors: [envDetector] }))
    .merge(
      resourceFromAttributes({
        ...resourceAttributes,
        ...(serviceName && { 'service.name': serviceName }),
      }),
    )
}
