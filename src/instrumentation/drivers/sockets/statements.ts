// Tells a statement from what a client sends to connect, stay connected and leave. Only the start of
// a write is read, and none of it is kept.

const HEAD_BYTES = 256

/** Postgres and MySQL clients ask these on their own, as they connect. */
const SET_UP = /pg_catalog|^\W*(SET|SHOW|SELECT\s+(@@|version\())/i
const REDIS_SET_UP =
  /^(HELLO|AUTH|SELECT|CLIENT|CLUSTER|COMMAND|CONFIG|INFO|PING|QUIT|RESET|READ(ONLY|WRITE)|ROLE|SENTINEL|SCRIPT|MONITOR|\w*SUBSCRIBE)$/i
const MONGODB_DATA = /^(find|findAndModify|aggregate|count|distinct|insert|update|delete)\0/

const RECOGNISERS: Record<string, (head: string) => boolean> = {
  // Query or Parse, then a length. What a client sends first begins with its length instead.
  postgresql: (head) => /^[QP]\0/.test(head) && !SET_UP.test(head.slice(5)),
  // A command is packet 0 of its exchange, and 3 and 23 run a statement. A login is packet 1 or later.
  mysql: (head) =>
    head[3] === '\0' && (head[4] === '\x17' || (head[4] === '\x03' && !SET_UP.test(head.slice(5)))),
  // The first key of an OP_MSG's document names its command.
  mongodb: (head) => head.startsWith('\xdd\x07\0\0', 12) && MONGODB_DATA.test(head.slice(26)),
  redis: (head) =>
    Array.from(head.matchAll(/\*\d+\r\n\$\d+\r\n([\w.]+)\r\n/g)).some(
      ([, name]) => !REDIS_SET_UP.test(name!),
    ),
  // A remote procedure call. The login is followed by a batch of SETs, so a batch proves nothing.
  'microsoft.sql_server': (head) => head[0] === '\x03',
}

export function headOf(chunk: unknown): string {
  if (typeof chunk === 'string') return chunk.slice(0, HEAD_BYTES)
  if (!(chunk instanceof Uint8Array)) return ''
  return String.fromCharCode(...chunk.subarray(0, HEAD_BYTES))
}

/** A port may be anybody's. A database that speaks HTTP is followed as HTTP. */
export function isHttp(head: string): boolean {
  return /^[A-Z]+ (\/|\* |https?:|\S+ HTTP\/)/.test(head)
}

/** No handshake begins with a word, so a connection that does has none, and speaks plain text. */
export function isPlainCommand(firstHead: string): boolean {
  return /^[a-z]{3}/i.test(firstHead)
}

/** `undefined` for a system whose protocol is not known here. */
export function isStatement(system: string, head: string): boolean | undefined {
  return RECOGNISERS[system]?.(head)
}
