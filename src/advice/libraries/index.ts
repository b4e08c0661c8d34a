import type { BatchForm, Repeat } from '../batch-form.js'
import { isBuilt } from '../statement-traits.js'
import { BUILDERS } from './builders.js'
import { mongodbForm } from './mongodb.js'
import { payloadForm } from './payload.js'
import { prismaForm, speaksPrisma } from './prisma.js'
import { sqlPhrases } from './sql.js'
import { statementForm } from './statement.js'
import { supabaseForm } from './supabase.js'

const isPayload = (name: string): boolean => name === 'payload' || name.startsWith('@payloadcms/')

/** The batch form in the library that the user wrote, which is the outermost that we know. */
export function batchFormOf(repeat: Repeat): BatchForm {
  const { call, site } = repeat
  const { orm } = site
  if (call.driver === 'postgrest') return supabaseForm(repeat)
  if (speaksPrisma(repeat)) return prismaForm(repeat)
  const library = site.packages.findLast((name) => BUILDERS.has(name) || isPayload(name))
  // Within a call to Payload, a hook may use Drizzle by itself.
  if (library ? isPayload(library) : orm?.library === 'payload')
    return payloadForm(repeat, orm ?? { library: 'payload' })
  if (call.system === 'mongodb') return mongodbForm(repeat)
  const builder = library && isBuilt(call) ? BUILDERS.get(library) : undefined
  return statementForm(repeat, builder ?? sqlPhrases(call, library ?? orm?.library))
}
