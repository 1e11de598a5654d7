import { sql } from 'kysely';
import type { Limits } from '../../errors/limits.js';
import type { Column } from '../../models/metadata.js';
import { keyColumns } from '../../registry/catalog.js';
import type { OrderTerm } from '../../registry/compiled.js';
import { any, mayBeNull } from '../../registry/conditions.js';
import type { Dialect, Sql } from '../dialects/dialect.js';
import type { Projection } from '../projection.js';
import type { CountedRows, RowQuery, RowSet } from '../query.js';
import { and, equalAll, orderSql, type SqlBuilder, withJoins } from './builder.js';
import { conditionSql } from './conditions.js';
import type { AliasedTable } from './contracts.js';
import { encodeRecords } from './records.js';
import { rowSql } from './rows.js';

const orderColumn = (index: number): Sql => sql.id(`#o${index}`);

/** Whether no two rows tie on the term. MariaDB would not use its index for an ordering that goes on after it. */
function isDecisive({ collations }: Dialect, { model, former, given }: RowQuery, { operand }: OrderTerm): boolean {
  if (!collations || model.view || former || given || operand.kind !== 'column' || mayBeNull(operand)) return false;
  const isUnique = model.uniques.some(({ columns }) => columns.join() === operand.column.name);
  const value = orderColumn(0);
  return isUnique && collations.ordered(operand.column, value) === value;
}

function orderBySql({ dialect }: SqlBuilder, query: RowQuery): Sql {
  const terms = query.order ?? [];
  const order = terms.slice(0, terms.findIndex((term) => isDecisive(dialect, query, term)) + 1 || undefined);
  const columns = order.map((_, index) => orderColumn(index));
  return order.length > 0 ? sql` order by ${orderSql(dialect, order, columns)}` : sql``;
}

/** The `from … where …` of a set of rows. */
export function rowSetSql(
  builder: SqlBuilder,
  { where, visibility = 'visible', given }: RowSet,
  source: AliasedTable,
): Sql {
  const { dialect } = builder;
  const conditions = and([...builder.visible(source, visibility), conditionSql(builder, where, source)]);
  if (!given) return sql`from ${withJoins(builder.from(source), source)} where ${conditions}`;
  const tuples = builder.parameter(given, (value: unknown[][]) => encodeRecords(dialect, given.columns, value));
  return sql`from (${dialect.records(builder.table(source.model), given.columns, tuples)}) as ${sql.raw(source.alias)} where ${conditions}`;
}

/** Selects the columns of the query's rows, or only these, and their values of its ordering. */
export function pageSql(
  builder: SqlBuilder,
  query: RowQuery,
  limit: number | undefined,
  only?: readonly Column[],
): Sql {
  const { model, order = [], offset, seek } = query;
  const orderBy = orderBySql(builder, query);
  const window = limit === undefined ? orderBy : sql`${orderBy} limit ${sql.lit(limit)}`;
  const branches = !seek ? [undefined] : offset || seek.length === 0 ? [any(seek)] : seek;
  const listed = only ?? (query.given ? undefined : builder.dialect.inline?.columnsOf(model));
  const selects = branches.map((branch) => {
    const source = builder.source(model);
    const positions = order.map(
      ({ operand }, index) => sql`, ${builder.comparable(operand, source)} as ${orderColumn(index)}`,
    );
    const past = branch ? sql` and ${conditionSql(builder, branch, source)}` : sql``;
    const columns = listed?.length
      ? listed.map((column) => builder.column(source, column))
      : [sql`${sql.raw(source.alias)}.*`];
    return sql`select ${sql.join(columns)}${sql.join(positions, sql``)} ${rowSetSql(builder, query, source)}${past}${window}`;
  });
  if (selects.length > 1) {
    const union = sql.join(
      selects.map((select) => sql`select * from (${select}) as b`),
      sql` union all `,
    );
    return sql`select * from (${union}) as u${window}`;
  }
  return offset
    ? sql`${selects[0]} offset ${builder.parameter(offset, (value: number) => value)}`
    : (selects[0] as Sql);
}

export function countSql(builder: SqlBuilder, set: CountedRows): Sql {
  const rows = rowSetSql(builder, set, builder.source(set.model));
  if (set.limit === undefined) return sql`(select count(*) ${rows})`;
  return sql`(select count(*) from (select 1 ${rows} limit ${sql.lit(set.limit)}) as c)`;
}

/** Whether the query has a page, whose rows can be read again from their table. A view's key may not be unique. */
const isFoundByKey = ({ model, limit, given, former }: RowQuery): boolean =>
  limit !== undefined && model.key !== undefined && !model.view && !given && !former;

function rowsOfKeys(builder: SqlBuilder, page: Sql, keys: readonly Column[], source: AliasedTable): Sql {
  const inPage = keys.map(({ dbName }) => sql.id('page', dbName));
  const inTable = keys.map((column) => builder.column(source, column));
  return sql`${page} as page straight_join ${builder.from(source)} on ${equalAll(inTable, inPage)}`;
}

/** The counts then come in a row of their own, numbered 0, by a union that need not keep any order. */
const isNumbered = ({ inline }: Dialect, { counts = [] }: RowQuery): boolean =>
  inline !== undefined && counts.length > 0;

/**
 * One row of text: the JSON array `[rows, ...counts]`. A row that was only peeked at is null. A dialect that inlines
 * gives each row by itself, as aggregating them would cost it a table on the disk.
 */
export function readSql(builder: SqlBuilder, query: RowQuery, projection: Projection, limits: Limits): Sql {
  const { dialect } = builder;
  const { order = [], limit, peek, positions } = query;
  const source = builder.source(query.model);
  const row = rowSql(builder, projection, source, limits);
  const place = dialect.array(
    order.map(({ operand }, index) => dialect.stored(operand.column, orderColumn(index), true)),
  );
  let item = positions ? dialect.array([row, place]) : row;
  let orderBy = orderBySql(builder, query);
  // A page that the database stores holds only keys, as long text would move it to the disk.
  const keys = dialect.inline && isFoundByKey(query) ? keyColumns(query.model) : undefined;
  let page = pageSql(builder, query, peek && limit !== undefined ? limit + 1 : limit, keys);
  const number = sql.id('#n');
  const peeks = peek && limit !== undefined;
  if (peeks || isNumbered(dialect, query))
    page = sql`select *, row_number() over (${dialect.inline ? orderBy : sql``}) as ${number} from (${page}) as n`;
  if (peeks) {
    item = sql`case when ${number} <= ${sql.lit(limit)} then ${item} end`;
    // Equal rows could otherwise come in another order than they were numbered in.
    if (dialect.inline) orderBy = sql` order by ${number}`;
  }
  // The page is cut first, so that nothing is joined to the rows that an offset skips.
  const cut = builder.define(page);
  const from = keys ? rowsOfKeys(builder, cut, keys, source) : sql`${cut} as ${sql.raw(source.alias)}`;
  const rows = sql`from ${withJoins(from, source)}`;
  const counts = (query.counts ?? []).map((set) => countSql(builder, set));
  const select = (json: Sql): Sql => sql`select ${dialect.text(json)}`;
  if (!dialect.inline) return select(dialect.array([dialect.list(item, rows, orderBy), ...counts]));
  if (!isNumbered(dialect, query)) return sql`${select(dialect.nested(item))} ${rows}${orderBy}`;
  const numbered = select(dialect.array([number, dialect.nested(item)]));
  return sql`${numbered} ${rows} union all ${select(dialect.array([sql`0`, ...counts]))}`;
}

/** The rows and the counts in the text that `readSql` gave. */
export function parseRead(dialect: Dialect, query: RowQuery, text: string): [rows: unknown[], ...counts: number[]] {
  if (!dialect.inline) return JSON.parse(text);
  const items = JSON.parse(`[${text}]`) as [number, ...unknown[]][];
  if (!isNumbered(dialect, query)) return [items];
  const [counts = [], ...rows] = items.sort(([left], [right]) => left - right);
  return [rows.map(([, row]) => row), ...(counts.slice(1) as number[])];
}

/** `1` if the set has a row, else `0`. */
export const existsSql = (builder: SqlBuilder, rows: RowSet): Sql =>
  sql`select case when exists (select 1 ${rowSetSql(builder, rows, builder.source(rows.model))}) then '1' else '0' end`;
