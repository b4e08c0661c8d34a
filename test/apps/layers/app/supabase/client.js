import { createClient } from '@supabase/supabase-js'

/** Node.js 20 has no WebSocket, and no case subscribes to anything. */
const realtime = { transport: class {} }

export const connect = (global) =>
  createClient(process.env.SUPABASE_URL, 'hunter2-key', {
    auth: { autoRefreshToken: false, persistSession: false },
    realtime,
    global,
  })
