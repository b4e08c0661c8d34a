/** What is recorded of cold starts, cron runs and first bytes. */
export type TimingRecord = never
