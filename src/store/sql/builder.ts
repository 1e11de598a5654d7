import { sql } from 'kysely';
import type { Column, Model } from '../../models/metadata.js';
import { columnsOf } from '../../registry/catalog.js';
import type { OrderTerm, Registry } from '../../registry/compiled.js';
import { mayBeNull, type Operand, type Rule, type Step } from '../../registry/conditions.js';
import type { BoundValue } from '../bound-values.js';
import type { Parameter, Statement } from '../database/contracts.js';
import type { Dialect, Sql } from '../dialects/dialect.js';
import type { PlanKey } from '../plan-key.js';
import { conditionSql, orderedSql } from './conditions.js';
import type { AliasedTable, ExpressionBuilder, RelationCte } from './contracts.js';
import { formerLinksSql, formerRowsSql } from './former.js';
import { scoreSql } from './search.js';

/**
 * Which rows count: those that the caller may see; the soft-deleted ones among those; either of the two;
 * every row that is not soft-deleted; or every row.
 */
export type Visibility = 'visible' | 'deleted' | 'visibleOrDeleted' | 'live' | 'all';

/** A statement that awaits the values of a plan key. */
export type SqlTemplate = (values: readonly BoundValue[]) => Statement;

class Placeholder {
  constructor(readonly read: (values: readonly BoundValue[]) => Parameter) {}
}

export const and = (parts: readonly Sql[]): Sql => (parts.length === 0 ? sql`true` : sql.join(parts, sql` and `));

export const equalAll = (left: readonly Sql[], right: readonly Sql[]): Sql =>
  and(left.map((one, index) => sql`${one} = ${right[index]}`));

export const withJoins = (from: Sql, { joins }: AliasedTable): Sql => sql.join([from, ...joins], sql``);

/** What picks the level's rows that belong to one row. */
export const linkedTo = (level: RelationCte, links: readonly Sql[]): Sql =>
  and([equalAll(level.keys, links), ...level.where]);

export function orderSql(dialect: Dialect, terms: readonly OrderTerm[], values: readonly Sql[]): Sql {
  return sql.join(
    terms.map(({ operand, descending }, index) =>
      dialect.orderTerm(orderedSql(dialect, operand.column, values[index] as Sql), descending, mayBeNull(operand)),
    ),
  );
}

/**
 * Builds one statement. Each relation becomes a common table expression that the database inlines where it is used:
 * a flat chain of them parses at any depth, where nested subqueries overflow SQLite's parser.
 */
export class SqlBuilder implements ExpressionBuilder {
  private readonly expressions: Sql[] = [];
  private readonly sharedNames = new Map<object, Sql>();
  private names = 0;

  constructor(
    private readonly registry: Registry,
    readonly dialect: Dialect,
    readonly planKey: PlanKey,
    private readonly defaultSchema?: string,
  ) {}

  alias(): string {
    return `t${++this.names}`;
  }

  source(model: Model): AliasedTable {
    return { model, alias: this.alias(), joins: [] };
  }

  /** The qualified name, so that no search path decides which table is meant. */
  table({ schema = this.defaultSchema, table }: Pick<Model, 'schema' | 'table'>): Sql {
    return schema && this.dialect.hasSchemas ? sql.id(schema, table) : sql.id(table);
  }

  from({ model, alias }: AliasedTable): Sql {
    const former = this.planKey.former?.get(model.name);
    return sql`${former ? formerRowsSql(this, model, former) : this.table(model)} as ${sql.raw(alias)}`;
  }

  column({ alias }: AliasedTable, column: Column): Sql {
    return sql`${sql.raw(alias)}.${sql.id(column.dbName)}`;
  }

  parameter(node: BoundValue, encode: (value: never) => Parameter): Sql {
    const index = this.planKey.values.indexOf(node);
    if (index < 0) throw new Error('A parameter is missing from its plan key. This is a bug in Diptych.');
    return sql.val(new Placeholder((values) => encode(values[index]?.value as never)));
  }

  rule(rule: Rule, source: AliasedTable): Sql {
    return conditionSql(this, this.planKey.addRule(rule), source);
  }

  visible(source: AliasedTable, visibility: Visibility): Sql[] {
    const { scope, softDelete } = this.registry.policies.get(source.model.name) ?? {};
    const parts = scope && visibility !== 'live' && visibility !== 'all' ? [this.rule(scope, source)] : [];
    if (!softDelete || visibility === 'all' || visibility === 'visibleOrDeleted') return parts;
    const deleted = visibility === 'deleted';
    const mark = this.column(source, softDelete);
    if (softDelete.type === 'Boolean') return [this.dialect.isBoolean(mark, deleted), ...parts];
    return [sql`${mark} is ${sql.raw(deleted ? 'not ' : '')}null`, ...parts];
  }

  private withReadRules(value: Sql, readRules: readonly Rule[], source: AliasedTable): Sql {
    if (readRules.length === 0) return value;
    return sql`(case when ${and(readRules.map((rule) => this.rule(rule, source)))} then ${value} end)`;
  }

  /** What the related rows are found by: null, which finds none, where a rule hides the relation. */
  links(step: Step, source: AliasedTable): Sql[] {
    return columnsOf(step.from, step.relation.from).map((column) =>
      this.withReadRules(this.column(source, column), step.readRules, source),
    );
  }

  /** The columns that `links` finds the related rows by. */
  targets(step: Step, related: AliasedTable): Sql[] {
    return columnsOf(step.to, step.relation.to).map((column) => this.column(related, column));
  }

  /** Which rows a step can reach. */
  private reachable(
    step: Step,
    related: AliasedTable,
    visibility: Visibility = step.withDeleted ? 'all' : step.unscoped ? 'live' : 'visible',
  ): Sql[] {
    const farReadRules =
      visibility === 'visible' ? (step.farReadRules ?? []).map((rule) => this.rule(rule, related)) : [];
    return [...this.visible(related, visibility), ...farReadRules];
  }

  /** Joins the one row at the end of a step. Its columns are null where there is none. */
  join(step: Step, source: AliasedTable): AliasedTable {
    const related = { ...this.source(step.to), joins: source.joins };
    const on = [equalAll(this.targets(step, related), this.links(step, source)), ...this.reachable(step, related)];
    source.joins.push(sql` left join ${this.from(related)} on ${and(on)}`);
    return related;
  }

  /** Names a select, for use later in the statement. In a dialect that inlines, the select may use itself. */
  define(select: Sql | ((itself: Sql) => Sql), materialized = false): Sql {
    const name = sql.id(`#${++this.names}`);
    this.expressions.push(
      this.dialect.define(name, typeof select === 'function' ? select(name) : select, materialized),
    );
    return name;
  }

  /** Names a select that is worked out once, however often its owner comes up, as in a page and its count. */
  shared(owner: object, select: () => Sql): Sql {
    const name = this.sharedNames.get(owner) ?? this.define(select(), true);
    this.sharedNames.set(owner, name);
    return name;
  }

  /** The rows of `from`, found by `keys`, each giving `values`. */
  keyed(from: Sql, keys: readonly Sql[], values: readonly Sql[], where: readonly Sql[]): RelationCte {
    if (this.dialect.inline) return { name: from, keys, values, where };
    const columns = [...keys, ...values].map((value, index) => sql`${value} as ${sql.raw(`v${index}`)}`);
    const name = this.define(sql`select ${sql.join(columns)} from ${from} where ${and(where)}`);
    const references = columns.map((_, index) => sql`${name}.${sql.raw(`v${index}`)}`);
    return { name, keys: references.slice(0, keys.length), values: references.slice(keys.length), where: [] };
  }

  level(
    step: Step,
    read: (source: AliasedTable) => { values?: Sql[]; where?: Sql[] },
    visibility?: Visibility,
  ): RelationCte {
    const source = this.source(step.to);
    const { values = [], where = [] } = read(source);
    const conditions = [...this.reachable(step, source, visibility), ...where];
    const targets = this.targets(step, source);
    const { joinTable } = step.relation;
    if (!joinTable) return this.keyed(withJoins(this.from(source), source), targets, values, conditions);
    const present = this.table({ schema: joinTable.schema, table: joinTable.name });
    const removed = this.planKey.former?.get(joinTable.name)?.removed;
    const table = removed ? formerLinksSql(this, present, removed) : present;
    const from = sql`${table} as j join ${this.from(source)} on ${targets[0]} = j.${sql.id(joinTable.other)}`;
    return this.keyed(withJoins(from, source), [sql`j.${sql.id(joinTable.own)}`], values, conditions);
  }

  /** The `from … where …` of the level's rows that belong to one row. */
  belonging(level: RelationCte, links: readonly Sql[]): Sql {
    return sql`from ${level.name} where ${linkedTo(level, links)}`;
  }

  operand(operand: Operand, source: AliasedTable): Sql {
    return this.withReadRules(this.withoutReadRules(operand, source), operand.readRules, source);
  }

  comparable(operand: Operand, source: AliasedTable): Sql {
    return this.dialect.comparable(operand.column, this.operand(operand, source));
  }

  private withoutReadRules(operand: Operand, source: AliasedTable): Sql {
    if (operand.kind === 'column') return this.column(source, operand.column);
    if (operand.kind === 'score') return scoreSql(this, operand, source, conditionSql);
    if (operand.kind === 'related') {
      const level = this.level(operand.step, (related) => ({
        values: [this.operand(operand.operand, related)],
      }));
      return sql`(select ${level.values[0]} ${this.belonging(level, this.links(operand.step, source))})`;
    }
    const inputs = (from: AliasedTable): Sql[] =>
      Object.values(operand.inputs).map((input) => this.operand(input, from));
    const build = (values: readonly Sql[]): Sql =>
      operand.build(Object.fromEntries(Object.keys(operand.inputs).map((name, index) => [name, values[index] as Sql])));
    if (!operand.over) return sql`(${build(inputs(source))})`;
    const { step, where, exists } = operand.over;
    const level = this.level(step, (related) => ({
      values: inputs(related),
      where: where && [this.rule(where, related)],
    }));
    const select = sql`(select ${build(level.values)} ${this.belonging(level, this.links(step, source))})`;
    return exists ? sql`(exists ${select})` : select;
  }

  finish(statement: Sql): SqlTemplate & { readonly size: number } {
    const whole = this.expressions.length > 0 ? this.dialect.with(this.expressions, statement) : statement;
    const { sql: text, parameters } = whole.compile(this.dialect.compiler);
    const template: SqlTemplate = (values) => ({
      sql: text,
      // Anything else is a constant in an expression of the application's.
      parameters: parameters.map((parameter) =>
        parameter instanceof Placeholder ? parameter.read(values) : (parameter as Parameter),
      ),
    });
    return Object.assign(template, { size: text.length });
  }
}
