export { default } from '../../isr-lost/page.js'

export const revalidate = 300
export const dynamic = 'force-static'
