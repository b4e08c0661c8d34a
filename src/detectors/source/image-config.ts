import picomatch from 'picomatch'
import { isObject } from '../../validation/checks.js'
import type { NextConfig } from '../../analysis/project/next-config.js'
import { defineSourceRule } from './rule.js'
import { staticValue } from '../../analysis/static-value.js'
import { constantOf } from '../../analysis/syntax/bindings.js'
import { attributeOf, attributeValue, isImport } from '../../analysis/syntax/patterns.js'

function isSurelyRefused(config: NextConfig, hostname: string): boolean {
  const setting = (key: string): unknown => config.get('images', key)
  if (setting('unoptimized') || setting('loader') || setting('loaderFile')) return false
  return [setting('domains') ?? [], setting('remotePatterns') ?? []]
    .flat()
    .every((entry: unknown) => {
      const pattern = isObject(entry) ? entry.hostname : entry
      return (
        typeof pattern === 'string' &&
        pattern !== '' &&
        !picomatch.isMatch(hostname, URL.parse(pattern)?.hostname ?? pattern)
      )
    })
}

export const imageConfig = defineSourceRule({
  id: 'image-config',
  severity: 'error',
  finds:
    '`next/image` is given a URL with neither a size nor `fill`, or a host that the config does not allow.',
  why: 'The dev server throws only once that very image renders. In production the page shifts, or the image is a 400.',
  wrong: '<Image src="https://cdn.example.com/hero.png" alt="" />',
  right: `// next.config: images: { remotePatterns: [{ hostname: 'cdn.example.com' }] }
<Image src="https://cdn.example.com/hero.png" alt="" width={800} height={400} />`,
  silentOn:
    'Imported images, spread props, a `src` or config that is computed, custom loaders and `unoptimized`.',
  hint: /['"]next\/image['"]/,

  *checkFile(file, { config }) {
    for (const element of file.nodes('JSXOpeningElement')) {
      if (
        !isImport(element.name, 'next/image', 'default') ||
        element.attributes.some(({ type }) => type === 'JSXSpreadAttribute')
      )
        continue
      const has = (name: string): boolean => attributeOf(element, name) !== undefined
      const src = attributeOf(element, 'src')
      const value = src && attributeValue(src)
      const known = staticValue(value, constantOf)
      const start =
        typeof known === 'string'
          ? known
          : value?.type === 'TemplateLiteral'
            ? value.quasis[0]!.value.raw
            : undefined
      if (start === undefined) continue
      if (!has('fill') && !has('layout') && !(has('width') && has('height'))) {
        yield {
          message: 'This image has no size',
          subject: 'size',
          at: element,
          fix: 'give it width and height, or fill, or import the file.',
        }
      }
      const hostname = /^https?:\/\/([\w.-]+)[:/]/.exec(start)?.[1]
      // Next.js serves an SVG as it is.
      if (
        !hostname ||
        has('unoptimized') ||
        has('loader') ||
        /\.svg\b/.test(file.textOf(value!) + start) ||
        !isSurelyRefused(config, hostname)
      )
        continue
      yield {
        message: `The image host ${hostname} is not configured`,
        subject: hostname,
        at: src,
        fix: `add { hostname: '${hostname}' } to images.remotePatterns in next.config.`,
      }
    }
  },
})
