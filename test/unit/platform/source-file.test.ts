import { expect, test } from 'vitest'
import { sourceFileOf } from '../../../src/platform/source-file.js'
import { folderWith } from '../../harness/folder.js'

test.each([
  ['app/favicon.ico/route', 'app/favicon.ico'],
  ['app/robots.txt/route', 'src/app/robots.txt'],
  ['app/(shop)/cart/page', 'src/app/(shop)/cart/page.tsx'],
  ['app/feed.xml/route', 'app/feed.xml/route.ts'],
  ['app/robots.txt/route', 'app/robots.ts'],
  ['app/(shop)/icon2-1x9a0b/[__metadata_id__]/route', 'src/app/(shop)/icon2.tsx'],
  ['app/(shop)/icon-1x9a0b.png/route', 'app/(shop)/icon.png'],
  ['app/icon-list/route', 'app/icon-list/route.ts'],
  ['app/_status/route', 'app/%5Fstatus/route.ts'],
  ['pages/blog', 'pages/blog/index.js'],
])('the entry %s comes from %s', (entry, file) => {
  expect(sourceFileOf(folderWith({ [file]: '' }).dir, entry)).toBe(file)
})
