import { spellingsOf } from '../models/search/fold.js';
import type { SearchField } from './compiled/listing.js';
import type { Condition, ScoreOperand } from './conditions.js';
import { someThrough } from './paths.js';

/** Stands in an ordering for how well a row matches the search. A request with terms gives it its groups. */
export const relevance: ScoreOperand = {
  kind: 'score',
  column: { name: 'relevance', dbName: '', type: 'Int', list: false, nullable: false },
  readRules: [],
  groups: [],
};

/** The ways in which a field may hold a term, whatever the letter case and the accents of either. */
export function termConditions({ steps, operand, comparison, index }: SearchField, term: string): Condition[] {
  return spellingsOf(term).map((value) =>
    someThrough(steps, { kind: 'compare', operand, comparison, value, folded: true, index }),
  );
}

/** A related value is compared inside its own table, where the database can use that table's indexes. */
export function inOwnTable(field: SearchField): SearchField {
  const { steps, operand } = field;
  if (operand.kind !== 'related' || operand.readRules.length > 0) return field;
  return inOwnTable({ ...field, steps: [...steps, operand.step], operand: operand.operand });
}
