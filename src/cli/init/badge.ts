// Adds the badge to instrumentation-client, for a Next.js whose config cannot inject it.
import { BADGE_MODULE } from '../../model/badge.js'
import { Editor, type Style } from './editor.js'
import { parseModule } from './module.js'
import { orByHand, type Edit } from './step.js'

export function wireBadge(path: string, text: string, style: Style): Edit {
  return orByHand(`import '${BADGE_MODULE}'`, () => {
    const module = parseModule(path, text)
    if (module.strings.some(({ value }) => value === BADGE_MODULE)) return {}
    const editor = new Editor(
      module,
      style,
      module.isEsm || !/\brequire\(|\bmodule\.exports\b/.test(text),
    )
    editor.importForEffect(BADGE_MODULE)
    return {
      text: editor.finish(),
      notes: ['It shows the badge in dev, and is empty in a production build.'],
    }
  })
}
