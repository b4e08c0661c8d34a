// Which headers and certificates may go to an endpoint. The option and the environment often name
// two vendors, and neither may get the other's key.
import { endpointIn, generalVariable, ownVariable, SIGNALS, type Signal } from './variables.js'

const TLS_VARIABLES = { ca: 'CERTIFICATE', cert: 'CLIENT_CERTIFICATE', key: 'CLIENT_KEY' }

/** Vendors' headers for a key. Honeycomb's and Uptrace's do not say that they are one. */
const CREDENTIAL =
  /auth|(api|access|license|ingest(ion)?).?key|(^|[-_])key$|token|secret|password|honeycomb-team|dsn$/i

type Given = { headers?: Record<string, string> } & {
  [Key in 'endpoint' | `${Signal}Endpoint`]?: string
}

export interface Credentials {
  /** Names are in lower case. */
  headers: Record<string, string>
  /** Files for the TLS options of Node.js, each with the variable that names it. */
  tlsFiles: { option: string; variable: string; file: string }[]
  /** What is set, but belongs to another endpoint. */
  withheld: string[]
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text.trim())
  } catch {
    return ''
  }
}

function headersIn(list: string, complain: () => void): [string, string][] {
  return list.split(',').flatMap((entry): [string, string][] => {
    const [name, value] = /^([^=]*)=(.*)$/s.exec(entry)?.slice(1).map(decoded) ?? []
    if (name && value) return [[name, value]]
    if (entry.trim()) complain()
    return []
  })
}

export function credentialsFor(
  url: string,
  signal: Signal,
  options: Given,
  env: NodeJS.ProcessEnv,
  complain: (problem: string) => void,
): Credentials {
  const { origin } = new URL(url)
  const isHere = (endpoint = ''): boolean => URL.parse(endpoint)?.origin === origin
  const withheld: string[] = []

  const envEndpoints = SIGNALS.map((each) => endpointIn(env, each))
  const envNamesNone = !envEndpoints.some(Boolean)
  const isSignalHere = isHere(endpointIn(env, signal))
  const isEnvHere = [env[generalVariable('ENDPOINT')], ...envEndpoints].some((one) => isHere(one))
  /** The variables that are set and belong here, the general one first. */
  const variablesFor = (name: string, isAdopted: boolean): string[] =>
    Object.entries({
      [generalVariable(name)]: isEnvHere,
      [ownVariable(signal, name)]: isSignalHere,
    }).flatMap(([variable, belongs]) => {
      if (!env[variable]?.trim()) return []
      if (belongs || isAdopted) return [variable]
      withheld.push(variable)
      return []
    })

  // An endpoint in the code with its key in the environment is a usual way to keep a secret. But
  // where the option has a key of its own, the variables are likely those of the app's tracer.
  const names = options.headers && Object.keys(options.headers)
  const isSelfSufficient = names?.length === 0 || names?.some((name) => CREDENTIAL.test(name))
  const headers = variablesFor('HEADERS', envNamesNone && !isSelfSufficient).flatMap((variable) =>
    headersIn(env[variable]!, () =>
      complain(`${variable} must list percent-encoded name=value pairs. One entry is ignored.`),
    ),
  )
  const named = [options.endpoint, ...SIGNALS.map((each) => options[`${each}Endpoint`])]
  if (!named.some(Boolean) || named.some((one) => isHere(one)))
    headers.push(...Object.entries(options.headers ?? {}))
  else if (options.headers) withheld.push('the option otlp.headers')

  const tlsFiles = Object.entries(TLS_VARIABLES).flatMap(([option, name]) =>
    variablesFor(name, envNamesNone)
      .slice(-1)
      .map((variable) => ({ option, variable, file: env[variable]!.trim() })),
  )
  return {
    headers: Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value])),
    tlsFiles,
    withheld,
  }
}
