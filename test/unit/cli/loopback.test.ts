import { expect, test } from 'vitest'
import { isLoopback } from '../../../src/cli/verify/loopback.js'

test.each([
  ['http://localhost:3000/orders?a=1', true],
  ['https://shop.localhost/', true],
  ['http://127.1/', true],
  ['http://[::1]:3000/', true],
  ['http://localhost.example.test/', false],
  ['http://127.0.0.1.example.test/', false],
  ['http://localhost@example.test/', false],
  ['http://name:word@localhost/', false],
  ['http://0.0.0.0/', false],
  ['http://192.0.2.1/', false],
  ['ftp://localhost/', false],
])('%s may be requested: %s', (url, may) => expect(isLoopback(new URL(url))).toBe(may))
