export const singletonRules = [] as const
