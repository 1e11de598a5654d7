// Conditions on rows, as tagged data. Policies, field rules and filters all become these, and the store makes SQL of them.
import type { RawBuilder } from 'kysely';
import type { Context } from '../access/context.js';
import type { Column, Model, Relation } from '../models/metadata.js';
import type { SearchIndex } from '../models/search/indexes.js';

/** A declared condition: fixed, or worked out for each caller. */
export interface Rule {
  /** Unique in the registry, for cache keys. */
  readonly id: number;
  readonly fixed?: Condition;
  evaluate(context: Context): Condition;
}

interface FormerNames {
  /** @deprecated Use `readRules`. */
  readonly guards?: readonly Rule[];
  /** @deprecated Use `farReadRules`. */
  readonly farGuards?: readonly Rule[];
}

/** A program of version 0.1 can reach a compiled step or operand through `request.resource`. */
export function addFormerNames(node: Partial<Step>): void {
  if (!node.readRules || Object.isFrozen(node)) return;
  Object.defineProperties(node, { guards: { value: node.readRules }, farGuards: { value: node.farReadRules } });
}

/** One relation followed. */
export interface Step extends FormerNames {
  readonly relation: Relation;
  readonly from: Model;
  readonly to: Model;
  /** Read rules of the relation itself, tested on the row that it starts from. */
  readonly readRules: readonly Rule[];
  /** Read rules of the foreign key or the many-to-many that leads back along it, tested on the rows that it leads to. */
  readonly farReadRules?: readonly Rule[];
  /**
   * Whether it reaches every live row, whoever the caller is. The steps of a declared rule do, because a rule that
   * depended on other rules could loop, or be loosened by what they hide.
   */
  readonly unscoped?: boolean;
  /** Whether an unscoped step reaches soft-deleted rows too. */
  readonly withDeleted?: boolean;
}

export interface ColumnOperand extends FormerNames {
  readonly kind: 'column';
  readonly column: Column;
  /** Read rules, tested on the row that holds the column. Where one fails, the value is null. */
  readonly readRules: readonly Rule[];
}

export interface ExpressionOperand extends FormerNames {
  readonly kind: 'expression';
  /** Unique in the registry, for cache keys. */
  readonly id: number;
  /** Describes the result as a column would. */
  readonly column: Column;
  readonly readRules: readonly Rule[];
  /** With this, the expression aggregates over the rows of a relation. With `exists`, it is whether there is one. */
  readonly over?: { readonly step: Step; readonly where?: Rule; readonly exists?: boolean };
  /** The columns that it mentions. */
  readonly inputs: Readonly<Record<string, ColumnOperand>>;
  readonly build: (columns: Readonly<Record<string, RawBuilder<unknown>>>) => RawBuilder<unknown>;
}

/** A value reached through a to-one relation. */
export interface RelatedOperand extends FormerNames {
  readonly kind: 'related';
  readonly column: Column;
  readonly readRules: readonly Rule[];
  readonly step: Step;
  readonly operand: Operand;
}

export interface Grade {
  readonly where: Condition;
  readonly points: number;
}

/** A sum of points: from each group, those of the first grade that the row meets. */
export interface ScoreOperand extends FormerNames {
  readonly kind: 'score';
  readonly column: Column;
  readonly readRules: readonly Rule[];
  readonly groups: readonly (readonly Grade[])[];
}

/** One value for each row. */
export type Operand = ColumnOperand | ExpressionOperand | RelatedOperand | ScoreOperand;

export type Comparison = 'equals' | 'in' | 'gt' | 'gte' | 'lt' | 'lte' | 'contains' | 'startsWith' | 'endsWith';

export interface Compare {
  readonly kind: 'compare';
  readonly operand: Operand;
  readonly comparison: Comparison;
  /** As hooks see values; a list for `in`. Never null. */
  readonly value: unknown;
  readonly insensitive?: boolean;
  /** Whether accents are ignored as well as letter case, as a search does. */
  readonly folded?: boolean;
  /** The index of the operand's column, by which a folded comparison finds its rows. */
  readonly index?: SearchIndex;
  /** For a database whose collations ignore differences: equal as its constraints see it, or as its orderings do. */
  readonly by?: 'collation' | 'order';
}

export type Condition =
  | { readonly kind: 'constant'; readonly value: boolean }
  /** With `asUnion`, each part of an `or` finds its rows by itself. The model must have a key. */
  | { readonly kind: 'and' | 'or'; readonly parts: readonly Condition[]; readonly asUnion?: boolean }
  | { readonly kind: 'not'; readonly part: Condition }
  | { readonly kind: 'isNull'; readonly operand: Operand }
  | Compare
  /** Whether the values of several columns together are one of the listed tuples. */
  | {
      readonly kind: 'among';
      readonly by?: 'collation';
      readonly columns: readonly Column[];
      readonly value: readonly (readonly unknown[])[];
    }
  /** Whether some related row meets `where`. */
  | { readonly kind: 'some'; readonly step: Step; readonly where: Condition }
  | { readonly kind: 'rule'; readonly rule: Rule };

export const ALWAYS: Condition = Object.freeze({ kind: 'constant', value: true });
export const NEVER: Condition = Object.freeze({ kind: 'constant', value: false });

/** A rule for the write path, which caches nothing by its id. */
export const fixedRule = (fixed: Condition): Rule => ({ id: 0, fixed, evaluate: () => fixed });

export function all(parts: readonly (Condition | undefined)[]): Condition {
  if (parts.includes(NEVER)) return NEVER;
  const kept = parts.filter((part): part is Condition => part !== undefined && part !== ALWAYS);
  return kept.length > 1 ? { kind: 'and', parts: kept } : (kept[0] ?? ALWAYS);
}

export function any(parts: readonly Condition[]): Condition {
  return parts.length > 1 ? { kind: 'or', parts } : (parts[0] ?? NEVER);
}

export function not(part: Condition): Condition {
  return { kind: 'not', part };
}

export function plainOperand(column: Column): ColumnOperand {
  return { kind: 'column', column, readRules: [] };
}

/** The rows whose `columns` hold one of the tuples. */
export function among(
  columns: readonly Column[],
  tuples: readonly (readonly unknown[])[],
  by?: 'collation',
): Condition {
  const [only] = tuples;
  if (tuples.length !== 1 || !only) return { kind: 'among', columns, value: tuples, by };
  return all(
    columns.map((column, index) => ({
      kind: 'compare',
      operand: plainOperand(column),
      comparison: 'equals',
      value: only[index],
      by,
    })),
  );
}

/** Whether a row can have no value here. */
export function mayBeNull(operand: Operand): boolean {
  return operand.column.nullable || operand.readRules.length > 0 || operand.kind === 'related';
}
