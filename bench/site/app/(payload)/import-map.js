import * as admin from '@payloadcms/next/rsc'
import * as editorClient from '@payloadcms/richtext-lexical/client'
import * as editor from '@payloadcms/richtext-lexical/rsc'

const entriesOf = (path, module) =>
  Object.entries(module).map(([name, component]) => [`${path}#${name}`, component])

export const importMap = Object.fromEntries([
  ...entriesOf('@payloadcms/next/rsc', admin),
  ...entriesOf('@payloadcms/richtext-lexical/client', editorClient),
  ...entriesOf('@payloadcms/richtext-lexical/rsc', editor),
])
