// Importing this puts the tracer of `traces: true` into the app's bundle, for deployments that have
// no node_modules of their own: standalone output and serverless hosts.
import * as tracer from './reporters/otlp/tracer.js'

Object.assign(globalThis, { [Symbol.for('next-checkup.tracer')]: tracer })
