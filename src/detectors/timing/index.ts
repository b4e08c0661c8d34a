export const timingRules = [] as const
