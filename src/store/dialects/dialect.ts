import { DummyDriver, Kysely, type Dialect as KyselyDialect, type RawBuilder } from 'kysely';
import type { Column, Model } from '../../models/metadata.js';
import type { SearchIndex } from '../../models/search/indexes.js';
import type { Comparison } from '../../registry/conditions.js';
import type { ConstraintFailure, Executor, Parameter, ServerFacts } from '../database/contracts.js';
import type { AggregateDialect } from './aggregate-dialect.js';
import type { Collations, InlineSelects, ReadBack } from './variants.js';

export type Sql = RawBuilder<unknown>;

/** Where the databases differ. */
export interface Dialect {
  /** Compiles statements, and never runs one. */
  readonly compiler: Kysely<never>;
  /** Whether it joins well to a correlated subquery: by `lateral`, and by turning `exists` into a join. */
  readonly correlates: boolean;
  /** Whether a model's `@@schema` means anything to it. */
  readonly hasSchemas: boolean;
  readonly aggregates: AggregateDialect;
  readonly inline?: InlineSelects;
  readonly collations?: Collations;
  readonly readBack?: ReadBack;
  fittedTo?(facts: ServerFacts): Dialect;
  /** Names a select in a `with` clause. */
  define(name: Sql, select: Sql, materialized: boolean): Sql;
  with(definitions: readonly Sql[], statement: Sql): Sql;
  /** A term of an `order by`, in which null is the greatest value. */
  orderTerm(value: Sql, descending: boolean, nullable: boolean): Sql;
  /** JSON as the text that a statement gives. */
  text(json: Sql): Sql;
  array(items: readonly Sql[]): Sql;
  /** The JSON values that `item` has in a `from … where …`, as an item for `array`. */
  list(item: Sql, rows: Sql, orderBy: Sql): Sql;
  /** Marks a subquery's result as JSON rather than text. */
  nested(json: Sql): Sql;
  /** A column's value as a stored value. With `exact`, it compares equal to the column again. */
  stored(column: Column, value: Sql, exact: boolean): Sql;
  /** Whether the column can hold a stored value that its Prisma type cannot, such as infinity. */
  holdsUnusual(column: Column, stored: string | number): boolean;
  isBoolean(value: Sql, wanted: boolean): Sql;
  /** Whether a Json column holds JSON's null. */
  isJsonNull(column: Column, value: Sql): Sql;
  /** A column's value in the form that it is compared and ordered in. */
  comparable(column: Column, value: Sql): Sql;
  /** A parameter as it is compared with a column, and the stored value as it is sent for that. */
  parameter(column: Column, parameter: Sql): Sql;
  encode(column: Column, stored: Parameter): Parameter;
  /** With `isKey`, the column is sure to have an index. */
  oneOf(column: Column, value: Sql, parameter: Sql, isKey: boolean): Sql;
  encodeList(encoded: readonly Parameter[]): Parameter;
  /** Selects these columns of a table from rows of encoded values. */
  records(table: Sql, columns: readonly Column[], parameter: Sql): Sql;
  encodeRecords(columns: readonly Column[], rows: readonly Parameter[][]): Parameter;
  /** Such rows as `in (…)` takes them. */
  tuples(table: Sql, columns: readonly Column[], parameter: RowsParameter): Sql;
  /** Inserts those of the rows that the table lacks. */
  insertMissing(table: Sql, columns: readonly Column[], parameter: RowsParameter): Sql;
  /** What follows the table in an insert that gives no values. */
  readonly noValues: Sql;
  /** What comes before the `from` of a delete whose table has an alias. */
  delete(alias: Sql): Sql;
  /** Matches text literally. `pattern` makes the parameter. */
  matches(value: Sql, parameter: Sql, insensitive: boolean): Sql;
  pattern(text: string, comparison: Comparison, insensitive: boolean): string;
  /** Matches text with a search's term, as if both were folded. */
  matchesFolded(value: Sql, comparison: Comparison, parameter: TermParameter): Sql;
  /** Holds for each row whose column has the term, and by the index for few others. */
  inSearchIndex(index: SearchIndex, column: Sql, key: readonly Sql[], parameter: TermParameter): Sql;
  /** A parameter as an insert or an update gives it to a column. */
  assigned(column: Column, parameter: Sql): Sql;
  /** A row's JSON as a `returning` clause gives it. */
  returned(json: Sql): Sql;
  /** How those of the model's columns take a value that `encode` does not write, such as its times. */
  timeFormats(executor: Executor, model: Model): Promise<Map<Column, TimeFormat>>;
  /** The columns of a constraint that a failure only names, by their names in the database. */
  constraintColumns(executor: Executor, model: Model, failure: ConstraintFailure): Promise<string[]>;
}

/** Makes a parameter whose value is worked out from a search's term. */
export type TermParameter = (encode: (term: string) => Parameter) => Sql;

/** Makes a parameter whose value is worked out from rows of encoded values. */
export type RowsParameter = (encode: (rows: readonly Parameter[][]) => Parameter) => Sql;

/** From a stored value, such as a time as UTC text without a zone, to the parameter that writes it. */
export type TimeFormat = (stored: string) => Parameter;

/** Databases cap a function's arguments, so a longer array is split into arrays of this many. */
export const ARRAY_WIDTH = 100;

export function compilerFor(
  parts: Pick<KyselyDialect, 'createAdapter' | 'createQueryCompiler' | 'createIntrospector'>,
): Kysely<never> {
  return new Kysely({ dialect: { ...parts, createDriver: () => new DummyDriver() } });
}

/** The letters that differ from this one only in case. Databases fold by locale or by ASCII alone, so we do it. */
export function caseVariants(letter: string): string[] {
  const upper = letter.toUpperCase();
  const variants = new Set([letter, letter.toLowerCase(), upper, upper.toLowerCase(), ...(upper === 'Σ' ? ['ς'] : [])]);
  return [...variants].filter((variant) => [...variant].length === 1);
}

export function anchors(comparison: Comparison): { readonly start: boolean; readonly end: boolean } {
  return {
    start: comparison === 'startsWith' || comparison === 'equals',
    end: comparison === 'endsWith' || comparison === 'equals',
  };
}
