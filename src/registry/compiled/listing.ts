import type { Context } from '../../access/context.js';
import type { FieldType } from '../../fields/field-type.js';
import type { SearchIndex } from '../../models/search/indexes.js';
import type { Comparison, Condition, Operand, Step } from '../conditions.js';
import type { RelationField, Serializer } from './serializer.js';

/** As `price__gte` in REST and `price: { gte }` in GraphQL, where `exact` is called `equals`. */
export type Lookup =
  | 'exact'
  | 'iexact'
  | 'in'
  | 'gt'
  | 'gte'
  | 'lt'
  | 'lte'
  | 'range'
  | 'contains'
  | 'icontains'
  | 'startswith'
  | 'istartswith'
  | 'endswith'
  | 'iendswith'
  | 'isnull';

interface FilterBase {
  /** Public, with `__` between the steps of a path. */
  readonly name: string;
  /** Reads one value of the filter. */
  readonly type: FieldType;
  readonly lookups: readonly Lookup[];
  readonly description?: string;
}

export type Filter =
  /** With `steps`, it matches when some row at their end does. */
  | (FilterBase & { readonly kind: 'value'; readonly steps: readonly Step[]; readonly operand: Operand })
  /**
   * Matches by key, and leads on to the target's own filters: `{ is }` on one row, and `{ some }`, `{ every }` and
   * `{ none }` on many; in REST, `authors__age__gte`.
   */
  | (FilterBase & { readonly kind: 'relation'; readonly field: RelationField })
  /** The application's own. It has the one lookup `exact`. */
  | (FilterBase & { readonly kind: 'own'; readonly where: (value: unknown, context: Context) => Condition });

export interface OrderTerm {
  readonly operand: Operand;
  readonly descending: boolean;
}

/** A value that a search looks in. With `steps`, a term is found when some row at their end has it. */
export interface SearchField {
  readonly steps: readonly Step[];
  readonly operand: Operand;
  readonly comparison: Comparison;
  /** Set for one term, where the column's index suits it. */
  readonly index?: SearchIndex;
}

/** What a list of some rows can be asked, at the top level or nested. */
export interface Listing {
  /** The serializer of the viewset that declares it. */
  readonly serializer: Serializer;
  readonly filters: ReadonlyMap<string, Filter>;
  /** Absent when there is no search. */
  readonly search?: (term: string, context: Context) => Condition;
  /** What `search` looks in, unless it is the application's own function. */
  readonly searchFields?: readonly SearchField[];
  /** The model's columns under their read rules, as its serializer has them where it shows one. */
  readonly columns: ReadonlyMap<string, Operand>;
  /** By public name. */
  readonly ordering: ReadonlyMap<string, Operand>;
  readonly defaultOrdering: readonly OrderTerm[];
  /** Ends every ordering, so that no two rows tie. */
  readonly ties: readonly OrderTerm[];
  readonly pageSize: number;
  readonly maxPageSize: number;
  /** Absent when every row is counted. */
  readonly maxCount?: number;
}

export type Period = 'day' | 'week' | 'month' | 'year';

export type AggregateFunction = 'count' | 'count_distinct' | 'sum' | 'avg' | 'min' | 'max';

/** One value of each row, as it is grouped or measured. */
export interface AggregatedValue {
  readonly operand: Operand;
  /** The places that a decimal is shown with. */
  readonly places?: number;
}

export interface Grouping extends AggregatedValue {
  /** Groups a date or a time by the first day of its period. */
  readonly period?: Period;
  /** Whether it is an instant, whose day depends on the time zone. */
  readonly zoned?: boolean;
}

/** Without a value, it counts the rows. */
export interface Aggregation {
  readonly kind: AggregateFunction;
  readonly of?: AggregatedValue;
}

interface GroupField {
  /** Public: `publisher__name`, `published_on__year`, `price__sum`. */
  readonly name: string;
  readonly type: FieldType;
}

export interface GroupKey extends Grouping, GroupField {
  /** The field, if the value is the key of a related row. */
  readonly relation?: RelationField;
}

export interface Measure extends Aggregation, GroupField {
  readonly nullable: boolean;
}

/** What a viewset's `aggregate` action can be asked. */
export interface Aggregates {
  /** The names of REST's parameters, which errors are keyed by on every surface. */
  readonly parameters: Readonly<Record<'groupBy' | 'measures' | 'timeZone', string>>;
  readonly keys: ReadonlyMap<string, GroupKey>;
  readonly measures: ReadonlyMap<string, Measure>;
  /** The groups as a list, with a filter for each measure. Its operand is a column of the measure's name. */
  readonly having: Listing;
}
