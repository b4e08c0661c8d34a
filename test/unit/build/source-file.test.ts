import { expect, test } from 'vitest'
import { sourceFileOf } from '../../../src/platform/source-file.js'
import { folderWith } from '../../harness/folder.js'

test.each([
  ['app/favicon.ico/route', 'app/favicon.ico'],
  ['app/robots.txt/route', 'src/app/robots.txt'],
  ['app/(shop)/cart/page', 'src/app/(shop)/cart/page.tsx'],
  ['app/feed.xml/route', 'app/feed.xml/route.ts'],
  ['pages/blog', 'pages/blog/index.js'],
])('the entry %s comes from %s', (entry, file) => {
  expect(sourceFileOf(folderWith({ [file]: '' }).dir, entry)).toBe(file)
})
