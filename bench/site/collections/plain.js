export const anyone = { read: () => true, update: () => true }

export const Users = { slug: 'users', auth: true, fields: [] }

export const Authors = { slug: 'authors', access: anyone, fields: [{ name: 'name', type: 'text' }] }

export const Topics = { slug: 'topics', access: anyone, fields: [{ name: 'name', type: 'text' }] }

export const Notes = {
  slug: 'notes',
  access: anyone,
  fields: [
    { name: 'text', type: 'text' },
    { name: 'article', type: 'relationship', relationTo: 'articles' },
  ],
}
