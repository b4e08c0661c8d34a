import { postgresAdapter } from '@payloadcms/db-postgres'
import { lexicalEditor } from '@payloadcms/richtext-lexical'
import { buildConfig } from 'payload'
import { Articles } from './collections/articles.js'
import { Authors, Notes, Topics, Users } from './collections/plain.js'

export default buildConfig({
  secret: 'for-the-benchmark-only',
  telemetry: false,
  admin: { user: Users.slug, importMap: { autoGenerate: false } },
  typescript: { autoGenerate: false },
  editor: lexicalEditor(),
  collections: [Users, Authors, Topics, Notes, Articles],
  db: postgresAdapter({ pool: { connectionString: process.env.DATABASE_URL } }),
})
