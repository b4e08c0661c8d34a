import { beforeAll, describe } from 'vitest'
import { install } from '../harness/install.js'
import { testGraphql, testTrpc } from '../harness/operations.js'

let home: string
beforeAll(() => {
  home = install('operations', { '@trpc/server': '10.45.4', graphql: '17.1.0' })
})

describe('tRPC 10', () => testTrpc(() => home))
describe('graphql-js 17', () => testGraphql(() => home))
