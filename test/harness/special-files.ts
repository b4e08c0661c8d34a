// An app with every file and folder that Next.js knows by its name, but those written in Go.
const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==',
  'base64',
)
const ICO_HEADER = [0, 0, 1, 0, 1, 0, 1, 1, 0, 0, 1, 0, 32, 0, PNG.length, 0, 0, 0, 22, 0, 0, 0]

const component = (jsx: string, before = '') =>
  `${before}\nexport default function Component({ children, modal }) {\n  return ${jsx}\n}\n`
const page = component('<p>page</p>')
const handler = "export const GET = () => new Response('ok')\n"
const image = `export default function Image() {
  const bytes = Buffer.from('${PNG.toString('base64')}', 'base64')
  return new Response(bytes, { headers: { 'content-type': 'image/png' } })
}\n`
const images = `${image}export const generateImageMetadata = () => [{ id: 'small' }]\n`
const sitemap = "export default function sitemap() {\n  return [{ url: 'http://localhost/' }]\n}\n"
const interrupted = (call: string) =>
  component(
    `${call}()`,
    `import { ${call} } from 'next/navigation'\nexport const dynamic = 'force-dynamic'`,
  )

interface Served {
  file: string
  content: string | Buffer
  /** As Next.js names it. `#` stands for the hash that it adds inside a group. */
  route: string
  url: string
  status: number
}

function served(
  file: string,
  content: string | Buffer,
  route: string,
  url = route,
  status = 200,
): Served {
  return { file, content, route, url, status }
}

export const ROUTES = [
  served('app/page.jsx', page, '/'),
  served('app/favicon.ico', Buffer.concat([Buffer.from(ICO_HEADER), PNG]), '/favicon.ico'),
  served('app/icon.png', PNG, '/icon.png'),
  served(
    'app/icon1.svg',
    '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>',
    '/icon1.svg',
  ),
  served('app/icon2.jsx', image, '/icon2'),
  served('app/apple-icon.png', PNG, '/apple-icon.png'),
  served('app/opengraph-image.png', PNG, '/opengraph-image.png'),
  served('app/twitter-image.jsx', image, '/twitter-image'),
  served('app/robots.js', "export default () => ({ rules: { userAgent: '*' } })\n", '/robots.txt'),
  served('app/manifest.js', "export default () => ({ name: 'app' })\n", '/manifest.webmanifest'),
  served('app/sitemap.js', sitemap, '/sitemap.xml'),
  served('app/docs/sitemap.xml', '<urlset/>', '/docs/sitemap.xml'),
  served('app/docs/page.mdx', '# Docs\n', '/docs'),
  served('app/docs/[...path]/page.jsx', page, '/docs/[...path]', '/docs/a/b'),
  served('app/wiki/[[...path]]/page.jsx', page, '/wiki/[[...path]]', '/wiki'),
  served('app/photos/[id]/page.jsx', page, '/photos/[id]', '/photos/1'),
  served(
    'app/photos/[id]/opengraph-image.jsx',
    image,
    '/photos/[id]/opengraph-image',
    '/photos/1/opengraph-image',
  ),
  served(
    'app/photos/apple-icon.jsx',
    images,
    '/photos/apple-icon/[__metadata_id__]',
    '/photos/apple-icon/small',
  ),
  served(
    'app/photos/sitemap.js',
    `${sitemap}export const generateSitemaps = () => [{ id: 0 }]\n`,
    '/photos/sitemap/[__metadata_id__]',
    '/photos/sitemap/0.xml',
  ),
  served('app/@modal/(.)photos/[id]/page.jsx', page, '/(.)photos/[id]', ''),
  served('app/(shop)/cart/page.jsx', page, '/cart'),
  served('app/(shop)/cart/icon.jsx', image, '/cart/icon-#'),
  served('app/(shop)/cart/twitter-image.png', PNG, '/cart/twitter-image-#.png'),
  served(
    'app/(shop)/cart/opengraph-image3.jsx',
    images,
    '/cart/opengraph-image3-#/[__metadata_id__]',
    '/cart/opengraph-image3-#/small',
  ),
  served('app/%5Fstatus/route.js', handler, '/_status'),
  served('app/feed.xml/route.js', handler, '/feed.xml'),
  served('app/.well-known/security.txt/route.js', handler, '/.well-known/security.txt'),
  served('app/api/edge/route.js', `${handler}export const runtime = 'edge'\n`, '/api/edge'),
  served('app/admin/page.jsx', interrupted('forbidden'), '/admin', '/admin', 403),
  served('app/account/page.jsx', interrupted('unauthorized'), '/account', '/account', 401),
  served('pages/old/index.jsx', page, '/old'),
  served(
    'pages/old/[id].jsx',
    `${page}export const getServerSideProps = () => ({ props: {} })\n`,
    '/old/[id]',
    '/old/1',
  ),
  served(
    'pages/api/old.js',
    "export default (_request, response) => response.send('ok')\n",
    '/api/old',
  ),
  served('pages/404.jsx', page, '/404', '/404', 404),
  served('pages/500.jsx', page, '/500', '/500', 500),
]

const document = (body: string) => `<html lang="en"><body>${body}</body></html>`

export const FILES: Record<string, string | Buffer> = {
  ...Object.fromEntries(ROUTES.map(({ file, content }) => [file, content])),
  'app/layout.jsx': component(document('{children}{modal}')),
  'app/template.jsx': component('children'),
  'app/default.jsx': component('null'),
  'app/error.jsx': component('<p>error</p>', "'use client'"),
  'app/global-error.jsx': component(document('error'), "'use client'"),
  'app/not-found.jsx': page,
  'app/global-not-found.jsx': component(document('not found')),
  'app/forbidden.jsx': page,
  'app/unauthorized.jsx': page,
  'app/opengraph-image.alt.txt': 'A dot',
  'app/(shop)/loading.jsx': page,
  'app/@modal/default.jsx': component('null'),
  // A second page for `/` and for `/cart`, which are still those of their own folders.
  'app/@modal/page.jsx': page,
  'app/@modal/cart/page.jsx': page,
  'app/_private/page.jsx': page,
  'pages/_app.jsx': 'export default function App({ Component }) {\n  return <Component />\n}\n',
  'pages/_document.jsx': component(
    '<Html><Head /><body><Main /><NextScript /></body></Html>',
    "import { Head, Html, Main, NextScript } from 'next/document'",
  ),
  'pages/_error.jsx': page,
  'public/file.txt': 'text',
  'proxy.js': "export function proxy() {}\nexport const config = { matcher: '/cart' }\n",
  'instrumentation.js': 'export function register() {}\n',
  'instrumentation-client.js': 'window.name = process.env.NEXT_PUBLIC_NAME ?? document.title\n',
  'mdx-components.jsx': 'export const useMDXComponents = () => ({})\n',
  'next.config.mjs': `import createMDX from '@next/mdx'

export default createMDX()({
  pageExtensions: ['js', 'jsx', 'mdx'],
  experimental: { authInterrupts: true, globalNotFound: true, mdxRs: true },
})
`,
}
