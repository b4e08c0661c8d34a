// Stands in for a heavy package, such as a PDF renderer that parses its fonts when it is imported.
const readyAt = performance.now() + 1200
let glyphs = 0
while (performance.now() < readyAt) glyphs++

export const renderPdf = (text: string): string => `%PDF ${text} (${glyphs} glyphs)`
