import { singleton } from 'next-checkup'
import { log } from './log.js'

class Logged {
  constructor(name) {
    log((this.name = name))
  }
}
class Plain extends Logged {}
class Lazy extends Logged {}
class Guarded extends Logged {}
class DevGuarded extends Logged {}
class Fixed extends Logged {}
class Registry extends Logged {
  static getInstance() {
    if (!Registry.instance) Registry.instance = new Registry('Registry')
    return Registry.instance
  }
}

const plain = new Plain('Plain')
const guarded = (globalThis.guarded ??= new Guarded('Guarded'))
const devGuarded = globalThis.devGuarded ?? new DevGuarded('DevGuarded')
if (process.env.NODE_ENV !== 'production') globalThis.devGuarded = devGuarded
const fixed = singleton('fixed', () => new Fixed('Fixed'))
const cheap = new Map([['edit', 'edit 0']])

let lazy
export function describeServices() {
  lazy ??= new Lazy('Lazy')
  const all = [plain, guarded, devGuarded, fixed, lazy, Registry.getInstance()]
  return `${all.map(({ name }) => name).join(' ')} ${cheap.get('edit')}`
}
