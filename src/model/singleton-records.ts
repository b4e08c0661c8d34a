/** What is recorded of constructions and of the build. */
export type SingletonRecord = never
