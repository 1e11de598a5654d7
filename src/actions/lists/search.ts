// Turns a search's terms into conditions. An index only narrows the rows: the same comparison decides with and without it.

import { spellingsOf } from '../../models/search/fold.js';
import type { SearchField } from '../../registry/compiled/listing.js';
import type { Listing } from '../../registry/compiled.js';
import { all, any, type Condition, type Grade, type ScoreOperand } from '../../registry/conditions.js';
import { relevance, termConditions } from '../../registry/search.js';
import type { SearchIndexes } from '../../store/search/contracts.js';

/** Planning a term has a cost, and so has scoring one. */
const MOST_WEIGHED_TERMS = 6;

const longest = (terms: readonly string[]): string[] =>
  terms.toSorted((a, b) => b.length - a.length).slice(0, MOST_WEIGHED_TERMS);

interface TermPlan {
  /** The fields, each with its index where that suits the term. */
  readonly fields: readonly SearchField[];
  /** Infinite if any field must be scanned. */
  readonly cost: number;
}

function planTerm(indexes: SearchIndexes | undefined, fields: readonly SearchField[], term: string): TermPlan {
  let cost = 0;
  const planned = fields.map((field) => {
    const { operand } = field;
    const lookups = spellingsOf(term).map((spelling) =>
      operand.kind === 'column' ? indexes?.lookup(operand.column, spelling) : undefined,
    );
    for (const lookup of lookups) cost += lookup?.cost ?? Infinity;
    return lookups.includes(undefined) ? field : { ...field, index: lookups[0]?.index };
  });
  return { fields: planned, cost };
}

/** For rows that are found already: their own columns are at hand, and only other tables need an index. */
const forFoundRows = (field: SearchField): SearchField =>
  field.steps.length > 0 ? field : { ...field, index: undefined };

/** Each term must be in one of the fields. The rarest finds the rows, and the others are tested on those. */
export function fieldSearch(indexes: SearchIndexes | undefined, listing: Listing, terms: readonly string[]): Condition {
  const fields = listing.searchFields ?? [];
  const plans = new Map(longest(terms).map((term) => [term, planTerm(indexes, fields, term)]));
  const [rarest] = [...plans.values()].filter(({ cost }) => cost < Infinity).sort((a, b) => a.cost - b.cost);
  return all(
    terms.map((term): Condition => {
      const plan = plans.get(term);
      if (!plan || plan !== rarest || !listing.serializer.model?.key)
        return any((plan?.fields ?? fields).flatMap((field) => termConditions(forFoundRows(field), term)));
      return { kind: 'or', parts: plan.fields.flatMap((field) => termConditions(field, term)), asUnion: true };
    }),
  );
}

/** From the best way in which a field can hold a term to the least. */
function gradesOf(field: SearchField, term: string, weight: number): Grade[] {
  const ways = [
    ['equals', term],
    ['startsWith', term],
    ['contains', ` ${term}`],
    ['contains', term],
  ] as const;
  const searched = ways.slice(0, ways.findLastIndex(([comparison]) => comparison === field.comparison) + 1);
  return searched.map(([comparison, text], at) => ({
    where: any(termConditions({ ...field, comparison }, text)),
    points: (ways.length - at) * weight,
  }));
}

/** How well each row matches. It rests on the row's readable text alone, so every database gives the same order. */
export function relevanceOf(
  indexes: SearchIndexes | undefined,
  listing: Listing,
  terms: readonly string[],
): ScoreOperand {
  const scored = terms.length > 1 ? [...longest(terms), terms.join(' ')] : terms;
  const groups = scored.flatMap((term) =>
    planTerm(indexes, listing.searchFields ?? [], term).fields.map((field, at, fields) =>
      gradesOf(forFoundRows(field), term, fields.length - at),
    ),
  );
  return { ...relevance, groups };
}
