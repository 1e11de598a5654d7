import type { DatabaseEnum, DatabaseTable, ForeignKey, Omission, TableColumn, ValueType } from './catalogue.js';
import type { Namespace } from './names.js';

export interface PlannedField {
  name: string;
  type?: ValueType;
  /** In the model, and not in the API. */
  hidden: boolean;
  readonly column: TableColumn;
}

export interface PlannedRelation {
  readonly name: string;
  /** What pairs it with the other side in the Prisma schema, when the two models alone do not. */
  readonly label?: string;
  readonly target: PlannedModel;
  readonly list: boolean;
  readonly optional: boolean;
  /** On the side that holds the foreign key. */
  readonly link?: {
    readonly fields: readonly PlannedField[];
    readonly references: readonly PlannedField[];
    readonly onDelete: ForeignKey['onDelete'];
    readonly constraint?: string;
  };
  /** The other side, as seen from the one that holds the foreign key. */
  readonly opposite?: PlannedRelation;
}

export interface PlannedModel {
  readonly table: DatabaseTable;
  readonly name: string;
  /** The name of one row, in snake_case. */
  readonly singular: string;
  /** Absent when it is not served. */
  resource?: string;
  readonly fields: readonly PlannedField[];
  readonly fieldNames: Namespace;
  /** Every unique key, the one that finds a row first. Empty when none can. */
  readonly keys: readonly (readonly PlannedField[])[];
  readonly relations: PlannedRelation[];
  /** The lists that it has through join tables, each with its dotted path. */
  readonly manyToMany: { readonly name: string; readonly source: string }[];
}

export interface ApplicationPlan {
  readonly models: readonly PlannedModel[];
  /** By the name that they have in the Prisma schema. */
  readonly enums: ReadonlyMap<string, DatabaseEnum>;
  readonly omissions: readonly Omission[];
}
