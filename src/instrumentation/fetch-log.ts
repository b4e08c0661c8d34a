import { FULLER } from '../model/fuller.js'
import type { FetchGroup } from '../model/request.js'
import { CallLog } from './call-log.js'
import { RepeatCounter } from './repeats.js'
import type { UrlShape } from '../model/url-shape.js'

export interface LiveFetchGroup {
  repeats: RepeatCounter
  method: string
  shape: UrlShape
}

export interface FetchCall {
  method: string
  shape: UrlShape
  startedAt: number
  ignored: boolean
  render: object | undefined
}

export class FetchLog extends CallLog<LiveFetchGroup> {
  add({ method, shape, startedAt, ignored, render }: FetchCall): LiveFetchGroup | undefined {
    this.count++
    const key = `${ignored ? '-' : '+'}${method} ${shape.key}`
    const group =
      this.byKey.get(key) ??
      this.open(key, (index) => ({
        repeats: new RepeatCounter(index, ignored, startedAt - this.origin),
        method,
        shape,
      }))
    return group?.repeats.add(shape.fingerprint, render, 0) ? group : undefined
  }

  groups(): FetchGroup[] {
    return Array.from(this.byKey.values(), ({ repeats, method, shape }) =>
      Object.assign(repeats.summary(), {
        method,
        url: shape.text,
        [FULLER]: `${method} ${shape[FULLER]}`,
      }),
    )
  }
}
