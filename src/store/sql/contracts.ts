import type { Column, Model } from '../../models/metadata.js';
import type { Operand, Rule, Step } from '../../registry/conditions.js';
import type { BoundValue } from '../bound-values.js';
import type { Parameter } from '../database/contracts.js';
import type { Dialect, Sql } from '../dialects/dialect.js';

/** A model's table, under an alias. */
export interface AliasedTable {
  readonly model: Model;
  readonly alias: string;
  /** The left joins that reading it has called for. */
  readonly joins: Sql[];
}

/** The rows at the end of a relation, as a common table expression or, in a dialect that inlines them, as tables. */
export interface RelationCte {
  readonly name: Sql;
  /** What the rows must meet, unless the expression holds it. */
  readonly where: readonly Sql[];
  /** What equals the `links` of the row that they belong to. */
  readonly keys: readonly Sql[];
  readonly values: readonly Sql[];
}

/** What a condition's SQL is made with. Conditions hold operands, and operands hold the conditions of rules. */
export interface ExpressionBuilder {
  readonly dialect: Dialect;
  table(model: Pick<Model, 'schema' | 'table'>): Sql;
  source(model: Model): AliasedTable;
  from(source: AliasedTable): Sql;
  shared(owner: object, select: () => Sql): Sql;
  column(source: AliasedTable, column: Column): Sql;
  parameter(node: BoundValue, encode: (value: never) => Parameter): Sql;
  rule(rule: Rule, source: AliasedTable): Sql;
  comparable(operand: Operand, source: AliasedTable): Sql;
  links(step: Step, source: AliasedTable): Sql[];
  level(step: Step, read: (source: AliasedTable) => { where: Sql[] }): RelationCte;
  belonging(level: RelationCte, links: readonly Sql[]): Sql;
}
