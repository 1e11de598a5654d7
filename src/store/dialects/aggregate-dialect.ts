import type { RawBuilder } from 'kysely';
import type { Column } from '../../models/metadata.js';
import type { Period } from '../../registry/compiled.js';

type Sql = RawBuilder<unknown>;

/** Names an expression, so that it is worked out once. A level can use the names of the levels below it. */
export interface Stages {
  /** For each row. Level 0 holds the values that are read. */
  row(level: number, expression: Sql): Sql;
  /** For each group. Level 0 holds the aggregate functions. */
  group(level: number, expression: Sql): Sql;
}

/** The exact sum or average of integers or decimals. */
export interface Total {
  readonly kind: 'sum' | 'avg';
  readonly column: Column;
  /** The places of each value, if they are declared, and of the result. Both are rounded half away from zero. */
  readonly places: number | undefined;
  readonly resultPlaces: number;
}

/** Where the databases differ in grouping and measuring. Values are given in their comparable form. */
export interface AggregateDialect {
  /** Ends a select, so that its expressions are not copied into each of their uses. */
  readonly barrier: Sql;
  /** Makes values equal that are shown alike. */
  asShown(column: Column, value: Sql, places: number | undefined): Sql;
  /** A float with the digits that it is shown with, at double precision. */
  double(column: Column, value: Sql): Sql;
  /** The whole seconds from the epoch to a time. */
  epochSeconds(column: Column, value: Sql): Sql;
  /** The first day of the period that a time is in, once `offset` seconds are added to it. A week starts on Monday. */
  periodStart(period: Period, time: { column: Column; value: Sql; epochSeconds: Sql }, offset: Sql): Sql;
  /** A total of a group, as a value of `totalType` that compares as the number does. */
  total(total: Total, value: Sql, stages: Stages): Sql;
  readonly totalType: Column['type'];
  /** Between a decimal's text and a value of `totalType`. */
  encodeTotal(total: Total, decimal: string): string;
  decodeTotal(total: Total, stored: string): string;
}
