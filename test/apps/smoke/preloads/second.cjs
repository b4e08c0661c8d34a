;(globalThis.preloaded ??= []).push('second')
