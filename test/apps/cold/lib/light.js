export const greeting = new Intl.Locale('en').language

export function greet(name) {
  return `${greeting}: ${name}`
}
