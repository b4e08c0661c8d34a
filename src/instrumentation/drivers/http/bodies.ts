/** Protocols parse no more than this either. */
export const MAX_DECODED_BYTES = 1024 * 1024

const TEXTUAL = /json|urlencoded|graphql|xml|^text\//

/** Whether a request's headers say that its bytes are text. */
export function sendsText(header: (name: string) => string | undefined): boolean {
  return TEXTUAL.test(header('content-type') ?? '') && !header('content-encoding')
}

export function decodeBytes({ buffer, byteOffset, byteLength }: Uint8Array): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString()
}
