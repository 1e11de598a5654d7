import type { Column } from '../../models/metadata.js';
import type { BoundValue } from '../bound-values.js';
import type { Parameter } from '../database/contracts.js';
import type { Dialect, RowsParameter } from '../dialects/dialect.js';
import { toStored } from '../stored.js';
import type { ExpressionBuilder } from './contracts.js';

type Tuples = readonly (readonly unknown[])[];

export const encoded = (dialect: Dialect, column: Column, value: unknown): Parameter =>
  dialect.encode(column, toStored(column, value));

const encodeRows = (dialect: Dialect, columns: readonly Column[], tuples: Tuples): Parameter[][] =>
  tuples.map((tuple) => columns.map((column, index) => encoded(dialect, column, tuple[index])));

/** The parameter of `Dialect.records`. */
export const encodeRecords = (dialect: Dialect, columns: readonly Column[], tuples: Tuples): Parameter =>
  dialect.encodeRecords(columns, encodeRows(dialect, columns, tuples));

/** For a node whose value is a list of tuples of these columns. */
export const rowsParameter =
  (builder: ExpressionBuilder, node: BoundValue, columns: readonly Column[]): RowsParameter =>
  (encode) => {
    const { dialect } = builder;
    return builder.parameter(node, (tuples: Tuples) => encode(encodeRows(dialect, columns, tuples)));
  };
