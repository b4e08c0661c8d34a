;(globalThis.preloaded ??= []).push('first')
