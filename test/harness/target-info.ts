// VictoriaMetrics makes a label of every resource attribute. Prometheus and Mimir make only two, `job`
// and `instance`, and keep the rest in `target_info`. This cuts a protobuf export down to those two.

type Field = [number: number, content: Buffer]

/** The messages on the way to a resource's attributes have only length-delimited fields, and counts. */
function fieldsOf(message: Buffer): Field[] {
  const fields: Field[] = []
  let at = 0
  function varint(): number {
    const byte = message[at++]!
    return byte < 128 ? byte : byte - 128 + 128 * varint()
  }
  while (at < message.length) {
    const [tag, length] = [varint(), varint()]
    if (tag % 8 === 2) fields.push([tag >> 3, message.subarray(at, (at += length))])
  }
  return fields
}

const varintOf = (value: number): number[] =>
  value < 128 ? [value] : [(value % 128) + 128, ...varintOf(value >> 7)]

const messageOf = (fields: Field[]) =>
  Buffer.concat(
    fields.flatMap(([number, content]) => [
      Buffer.from([number * 8 + 2, ...varintOf(content.length)]),
      content,
    ]),
  )

/** The resource, its attributes and their keys are each the first field of what holds them. */
const mapFirst = (message: Buffer, change: (content: Buffer) => Buffer | undefined) =>
  messageOf(
    fieldsOf(message).flatMap(([number, content]): Field[] => {
      const changed = number === 1 ? change(content) : content
      return changed ? [[number, changed]] : []
    }),
  )

const LABELS: Record<string, string> = { 'service.name': 'job', 'service.instance.id': 'instance' }

function asLabel(attribute: Buffer) {
  const label = LABELS[String(fieldsOf(attribute)[0]![1])]
  return label ? mapFirst(attribute, () => Buffer.from(label)) : undefined
}

export const withoutResourceLabels = (request: Buffer) =>
  mapFirst(request, (metrics) => mapFirst(metrics, (resource) => mapFirst(resource, asLabel)))
