// What a database says about itself. Prisma's introspection is not used: on SQLite it gives up on SMALLINT, text keys
// and computed view columns, and for some names it writes a schema that Prisma then rejects.
import type { ColumnType, Relation } from '../../models/metadata.js';

export interface TableName {
  readonly schema?: string;
  readonly name: string;
}

export interface DatabaseEnum extends TableName {
  readonly labels: readonly string[];
}

export interface ValueType {
  readonly scalar: ColumnType;
  /** Prisma's `@db.*` attribute, without the prefix. */
  readonly native?: string;
  readonly enum?: DatabaseEnum;
  /** The labels of an enum that Prisma or GraphQL cannot spell. It is read as text, so that they stay as they are. */
  readonly choices?: readonly string[];
  /** The SQL type, when Prisma lacks it and it is served as text. */
  readonly unsupported?: string;
  readonly list?: boolean;
  /** What SQLite's column declares and its Prisma schema cannot. */
  readonly decimal?: { readonly digits: number; readonly places: number };
  readonly dateOnly?: boolean;
  /** Neither the declaration nor any value told the type. */
  readonly guessed?: boolean;
}

export interface TableColumn {
  readonly name: string;
  readonly sqlType: string;
  /** Absent when it cannot be served. */
  readonly type?: ValueType;
  /** Other types that a model may give it. SQLite's declarations leave a choice. */
  readonly alsoSuits?: readonly ColumnType[];
  readonly nullable: boolean;
  /** An SQL expression. */
  readonly default?: string;
  readonly numbered: boolean;
  /** The database computes it and refuses a value. */
  readonly generated: boolean;
  readonly comment?: string;
}

export interface ForeignKey {
  readonly columns: readonly string[];
  readonly target: TableName;
  readonly references: readonly string[];
  readonly onDelete: NonNullable<Relation['onDelete']>;
  /** Some rows point at nothing, as SQLite allows. */
  readonly dangling?: boolean;
}

export interface DatabaseTable extends TableName {
  readonly view: boolean;
  readonly columns: readonly TableColumn[];
  readonly primaryKey: readonly string[];
  readonly uniques: readonly (readonly string[])[];
  readonly foreignKeys: readonly ForeignKey[];
  /** It is a join table for which the database declares no key. */
  readonly hasAssumedKey?: boolean;
  readonly comment?: string;
}

/** Something that is not served, or not served in full. */
export interface Omission {
  readonly subject: string;
  readonly reason: string;
}

export interface DatabaseSchema {
  readonly tables: readonly DatabaseTable[];
  /** Absent when the database has no such types. */
  readonly enums?: readonly DatabaseEnum[];
  readonly omissions: readonly Omission[];
}

export interface SchemaScope {
  /** Absent for all schemas but the database's own. */
  readonly schemas?: readonly string[];
  /** The enums that the models have already. These stay enums whatever their labels are. */
  readonly enums?: readonly TableName[];
}

export function displayName({ schema, name }: TableName): string {
  return schema === undefined || schema === 'public' ? name : `${schema}.${name}`;
}
