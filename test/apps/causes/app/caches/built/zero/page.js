export { default } from '../../isr-lost/page.js'

export const revalidate = 0
