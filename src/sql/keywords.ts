/** A set of the words in a space-separated list. */
export function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/))
}

export const WRITE_VERBS = words('INSERT UPDATE DELETE MERGE REPLACE')

export const RANGE_OPERATORS = words('< > <= >= BETWEEN')

export const EQUALITY_OPERATORS = words('= == <> != <=>')

/** Words that cannot be a column or a function, unless they are quoted or qualified. */
export const RESERVED = words(`
  ALL AND ANY ARRAY AS ASC BETWEEN BY CASE CROSS DEFAULT DELETE DESC DISTINCT ELSE END EXCEPT EXISTS
  FETCH FOR FROM GROUP HAVING ILIKE IN INNER INSERT INTERSECT INTERVAL INTO IS JOIN LATERAL LIKE LIMIT
  NOT NULL OFFSET ON OR ORDER OUTER OVER RETURNING ROW SELECT SET SOME THEN UNION UPDATE USING VALUES
  WHEN WHERE WITH
`)
