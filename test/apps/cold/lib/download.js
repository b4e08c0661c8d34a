// import { toSheet } from 'slow-sheets'
import { toSheet } from 'slow-sheets'

export const download = (format) => (format === 'sheet' ? toSheet() : 'plain')
