// Text that is not Unicode. Its code page can only be guessed, so each character goes back to disk
// as the bytes that it came from, and a wrong guess damages nothing.

/** The bytes of each character beyond ASCII that a file holds. */
export type CodePage = Map<string, number[]>

interface LegacyText {
  text: string
  codePage: CodePage
}

/** Two Japanese characters in a row, or one whose second byte would pass for a backslash. */
const LOOKS_JAPANESE = /(?:[\x81-\x9f][\x40-\xfc]){2}|[\x81-\x9f]\\/

export function decodeLegacy(bytes: Buffer): LegacyText {
  if (LOOKS_JAPANESE.test(bytes.toString('latin1'))) {
    const guess = decodeAs('shift_jis', bytes)
    if (encodeLegacy(guess.text, guess.codePage).equals(bytes) && !guess.text.includes('\ufffd'))
      return guess
  }
  return decodeAs('windows-1252', bytes)
}

function decodeAs(encoding: string, bytes: Buffer): LegacyText {
  const decoder = new TextDecoder(encoding)
  const codePage: CodePage = new Map()
  let text = ''
  let pending: number[] = []
  for (const byte of bytes) {
    if (byte < 0x80 && pending.length === 0) {
      text += String.fromCharCode(byte)
      continue
    }
    pending.push(byte)
    const character = decoder.decode(Uint8Array.of(byte), { stream: true })
    if (character === '') continue
    codePage.set(character, pending)
    text += character
    pending = []
  }
  return { text, codePage }
}

/** A character that the file did not hold is escaped, as strings of JSON and JavaScript allow. */
export function encodeLegacy(text: string, codePage: CodePage): Buffer {
  const bytes = text.replace(/[\u0080-\uffff]/g, (character) => {
    const known = codePage.get(character)
    if (known) return String.fromCharCode(...known)
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  })
  return Buffer.from(bytes, 'latin1')
}
