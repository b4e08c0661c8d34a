import type { Section } from './section.js'

export interface SingletonFields {
  singletons: never[]
}

export const singletonSection: Section<SingletonFields> = {
  summarise: () => ({ singletons: [] }),
  render: () => '',
}
