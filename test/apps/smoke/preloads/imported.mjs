;(globalThis.preloaded ??= []).push('imported')
