// The statement that groups and measures some rows.
import { sql } from 'kysely';
import type { Column } from '../../models/metadata.js';
import { averagePlaces, MOST_PLACES } from '../../registry/aggregates.js';
import type { Aggregation, Grouping } from '../../registry/compiled.js';
import { ALWAYS, type Operand, plainOperand } from '../../registry/conditions.js';
import type { BoundValue } from '../bound-values.js';
import type { Total } from '../dialects/aggregate-dialect.js';
import type { Dialect, Sql } from '../dialects/dialect.js';
import { stepKey } from '../plan-key.js';
import type { GroupQuery } from '../query.js';
import { UTC } from '../time-zones.js';
import { orderSql, type SqlBuilder } from './builder.js';
import { conditionSql } from './conditions.js';
import type { AliasedTable } from './contracts.js';
import { wideArray } from './rows.js';
import { StagedSelect } from './stages.js';
import { countSql, rowSetSql } from './statement.js';
import { withinSpansSql, zoneOffsetSql } from './zone-offset.js';

/** Undefined unless it is a sum or an average that must be exact. */
export function totalOf({ kind, of }: Aggregation): Total | undefined {
  if (!of || (kind !== 'sum' && kind !== 'avg')) return undefined;
  const { column } = of.operand;
  if (!['Int', 'BigInt', 'Decimal'].includes(column.type)) return undefined;
  const places = column.type === 'Decimal' ? of.places : 0;
  return { kind, column, places, resultPlaces: kind === 'avg' ? averagePlaces(places) : (places ?? MOST_PLACES) };
}

/** Describes the values of a group, keys first, as columns of the table of groups. */
export function groupColumns(dialect: Dialect, { keys = [], measures }: GroupQuery): Column[] {
  const like = (column: Column): Pick<Column, 'type' | 'native' | 'enum'> => column;
  const types = [
    ...keys.map(({ operand, period }) => (period ? ({ type: 'DateTime' } as const) : like(operand.column))),
    ...measures.map((measure) => {
      if (totalOf(measure)) return { type: dialect.aggregates.totalType };
      return measure.of && !measure.kind.startsWith('count')
        ? like(measure.of.operand.column)
        : ({ type: 'Int' } as const);
    }),
  ];
  return types.map((type, index) => ({ list: false, ...type, name: `c${index}`, dbName: `c${index}`, nullable: true }));
}

const isCostly = (operand: Operand): boolean =>
  operand.readRules.length > 0 || (operand.kind === 'related' ? isCostly(operand.operand) : operand.kind !== 'column');

/** Reads a related value through a join, one for each path, which costs less than a subquery for each row. */
function valueReader(builder: SqlBuilder): (operand: Operand, source: AliasedTable) => Sql {
  const joined = new Map<string, AliasedTable>();
  return function read(operand, source) {
    if (operand.kind !== 'related' || operand.readRules.length > 0) return builder.comparable(operand, source);
    const path = `${source.alias} ${stepKey(operand.step)}`;
    const related = joined.get(path) ?? builder.join(operand.step, source);
    joined.set(path, related);
    return read(operand.operand, related);
  };
}

/** Selects the keys and the measures of every group. */
function allGroupsSql(builder: SqlBuilder, query: GroupQuery, columns: readonly Column[]): Sql {
  const { keys = [], measures, timeZone = UTC } = query;
  const dialect = builder.dialect.aggregates;
  const stages = new StagedSelect(builder);
  const source = builder.source(query.model);
  const read = valueReader(builder);
  const values = new Map<Operand, Sql>();
  const valueSql = (operand: Operand): Sql => {
    if (!values.has(operand)) values.set(operand, stages.row(0, read(operand, source)));
    return values.get(operand) as Sql;
  };

  const keySql = ({ operand, places, period, zoned }: Grouping): Sql => {
    const [{ column }, value] = [operand, valueSql(operand)];
    if (!period) return dialect.asShown(column, value, places);
    const seconds = dialect.epochSeconds(column, value);
    if (!zoned || timeZone === UTC)
      return dialect.periodStart(period, { column, value, epochSeconds: seconds }, sql`0`);
    const epochSeconds = stages.row(1, seconds);
    const offset = zoneOffsetSql(timeZone, stages.row(2, withinSpansSql(epochSeconds)));
    return dialect.periodStart(period, { column, value, epochSeconds }, offset);
  };
  const measureSql = (measure: Aggregation): Sql => {
    const { kind, of } = measure;
    if (!of) return stages.group(0, sql`count(*)`);
    const [{ column }, value, total] = [of.operand, valueSql(of.operand), totalOf(measure)];
    if (total) return dialect.total(total, value, stages);
    if (kind === 'count_distinct')
      return stages.group(0, sql`count(distinct ${dialect.asShown(column, value, of.places)})`);
    const isFloatTotal = column.type === 'Float' && (kind === 'sum' || kind === 'avg');
    const result = stages.group(0, sql`${sql.raw(kind)}(${isFloatTotal ? dialect.double(column, value) : value})`);
    return kind === 'min' || kind === 'max' ? dialect.asShown(column, result, of.places) : result;
  };

  const named = keys.map((key) => stages.group(0, keySql(key)));
  // It makes one group of all the rows, even where nothing else is asked.
  stages.group(0, sql`count(*)`);
  const results = [...named, ...measures.map(measureSql)];
  const from = stages.finish(rowSetSql(builder, query, source), new Set(named).size, [...values.keys()].some(isCostly));
  const selected = columns.map(({ dbName }, index) => sql`${results[index]} as ${sql.id(dbName)}`);
  return sql`select ${sql.join([...selected, sql`1 as one`])} from ${from}`;
}

/** One row of text: the JSON array `[groups, how many there are in all, ...counts]`. */
export function groupsSql(builder: SqlBuilder, query: GroupQuery): Sql {
  const { dialect } = builder;
  const { having = ALWAYS, order = [], window, counts = [] } = query;
  const columns = groupColumns(dialect, query);
  const source = builder.source(query.model);
  const alias = sql.raw(source.alias);
  const every = builder.define(allGroupsSql(builder, query, columns));
  const groups = builder.define(
    sql`select * from ${every} as ${alias} where ${conditionSql(builder, having, source)}`,
    true,
  );

  const terms = order.map(({ index, descending }) => ({ operand: plainOperand(columns[index] as Column), descending }));
  const positions = terms.map(({ operand }) => builder.column(source, operand.column));
  const orderBy = terms.length > 0 ? sql` order by ${orderSql(dialect, terms, positions)}` : sql``;
  const number = (node: BoundValue): Sql => builder.parameter(node, (value: number) => value);
  const cut = window ? sql` limit ${number(window.limit)} offset ${number(window.offset)}` : sql``;
  const page = builder.define(sql`select * from ${groups} as ${alias}${orderBy}${cut}`);
  const row = wideArray(
    dialect,
    columns.map((column) => dialect.stored(column, builder.column(source, column), false)),
  );
  const rows = dialect.list(row, sql`from ${page} as ${alias}`, orderBy);
  const tallies = [sql`(select count(*) from ${groups})`, ...counts.map((set) => countSql(builder, set))];
  return sql`select ${dialect.text(dialect.array([rows, ...tallies]))}`;
}
