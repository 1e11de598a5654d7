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
  /** What the text is, where the database has a type for it and the model says `String`. */
  readonly format?: 'uuid' | 'address' | 'set';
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
  /** The text that the default stands for, where the SQL has escapes of its own. */
  readonly defaultText?: string;
  readonly numbered: boolean;
  /** The database computes it and refuses a value. */
  readonly generated: boolean;
  /** The database sets it to the current time whenever its row changes. */
  readonly isTouched?: boolean;
  readonly comment?: string;
}

export interface ForeignKey {
  /** Given where no two foreign keys of a database may have the same name. */
  readonly name?: string;
  readonly columns: readonly string[];
  readonly target: TableName;
  readonly references: readonly string[];
  readonly onDelete: NonNullable<Relation['onDelete']>;
  /** Some rows point at nothing, as SQLite and MySQL allow. */
  readonly dangling?: boolean;
}

/** The index behind a primary or unique key. */
export interface KeyIndex {
  readonly name: string;
  readonly columns: readonly string[];
  /** For the columns of which it holds only the beginning. */
  readonly lengths: ReadonlyMap<string, number>;
}

export interface DatabaseTable extends TableName {
  readonly view: boolean;
  readonly columns: readonly TableColumn[];
  readonly primaryKey: readonly string[];
  readonly uniques: readonly (readonly string[])[];
  /** Given where Prisma must be told more of a key than its columns. */
  readonly indexes?: readonly KeyIndex[];
  readonly foreignKeys: readonly ForeignKey[];
  /** The database user may not see its foreign keys and checks. */
  readonly hidesConstraints?: boolean;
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
  /** An enum is a part of its columns, and goes with the last of them. */
  readonly hasInlineEnums?: boolean;
  readonly omissions: readonly Omission[];
  /** The server tells tables apart by letter case, even if it does not so with columns. */
  readonly keepsTableCase?: boolean;
}

export interface SchemaScope {
  /** Absent for all schemas but the database's own. */
  readonly schemas?: readonly string[];
  /** The enums that the models have already. These stay enums whatever their labels are. */
  readonly enums?: readonly DatabaseEnum[];
  /** The one that the models give a column, for a database whose enums have no names. */
  enumOf?(table: TableName, column: string): DatabaseEnum | undefined;
}

/** Whether Prisma and GraphQL can spell the label of an enum. */
export const isEnumName = (label: string): boolean => /^(?!(true|false|null)$)[A-Za-z]\w*$/.test(label);

export function displayName({ schema, name }: TableName): string {
  return schema === undefined || schema === 'public' ? name : `${schema}.${name}`;
}
