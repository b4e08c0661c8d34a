import type { Section } from './section.js'

export interface TimingFields {
  coldStarts: never[]
  crons: never[]
}

export const timingSection: Section<TimingFields> = {
  summarise: () => ({ coldStarts: [], crons: [] }),
  render: () => '',
}
