export type Provider = 'postgresql' | 'sqlite' | 'mysql';

export type ColumnType =
  'String' | 'Int' | 'BigInt' | 'Float' | 'Decimal' | 'Boolean' | 'DateTime' | 'Json' | 'Bytes' | 'Enum';

export interface EnumType {
  readonly name: string;
  readonly dbName: string;
  readonly values: readonly { readonly name: string; readonly dbName: string }[];
}

export interface Column {
  readonly name: string;
  readonly dbName: string;
  readonly type: ColumnType;
  readonly enum?: EnumType;
  readonly list: boolean;
  readonly nullable: boolean;
  /**
   * The source schema's `@db.*` attribute, such as `{ name: 'Decimal', args: ['5', '2'] }`. A type that Prisma lacks
   * and that is served as text has `{ name: 'Unsupported', args: ['interval'] }`.
   */
  readonly native?: { readonly name: string; readonly args: readonly string[] };
  /** A literal (decimals and big integers as text), or the function that makes the value: `now`, `autoincrement`. */
  readonly default?:
    | { readonly value: unknown }
    | { readonly generator: string; readonly args?: readonly (string | number)[] };
  readonly updatedAt?: boolean;
  /** Whether the schema marks it `/// @searchIndex`. */
  readonly searchIndex?: boolean;
  readonly description?: string;
}

export interface Relation {
  readonly name: string;
  readonly target: string;
  /** The field of the target that points back. */
  readonly opposite: string;
  readonly list: boolean;
  readonly nullable: boolean;
  /** Whether this model holds the foreign key. */
  readonly owner: boolean;
  /** Columns of this model, paired with `to`. Filled in on both sides; the two keys for a join table. */
  readonly from: readonly string[];
  readonly to: readonly string[];
  /** On the owner's side, when the schema states it. */
  readonly onDelete?: 'Cascade' | 'Restrict' | 'NoAction' | 'SetNull' | 'SetDefault';
  /** An implicit many-to-many: the column `own` holds this model's key and `other` the target's. */
  readonly joinTable?: {
    readonly name: string;
    readonly schema?: string;
    readonly own: string;
    readonly other: string;
  };
  readonly description?: string;
}

export interface UniqueKey {
  /** What Prisma's unique `where` calls it: the column, or `a_b` for several. */
  readonly name: string;
  readonly columns: readonly string[];
}

export interface Model {
  readonly name: string;
  readonly table: string;
  readonly schema?: string;
  readonly view: boolean;
  readonly columns: Readonly<Record<string, Column>>;
  readonly relations: Readonly<Record<string, Relation>>;
  /** The primary key, or else a required unique key. Absent only on a view that has neither. */
  readonly key?: UniqueKey;
  /** Every unique key, the primary one included. */
  readonly uniques: readonly UniqueKey[];
  readonly description?: string;
}

/** The compile-time description of one model. */
export interface ModelShape {
  readonly name: string;
  /** Column values as hooks see them: decimals are strings, big integers `bigint`, times `Date`. */
  readonly row: object;
  readonly relations: {
    readonly [name: string]: { readonly model: ModelShape; readonly list: boolean; readonly nullable: boolean };
  };
  /** Prisma's `WhereInput`. */
  readonly where: object;
}

export interface SchemaShape {
  /** What the application adds to the context. It carries types only. */
  readonly added?: unknown;
  readonly models: { readonly [name: string]: ModelShape };
  readonly client: object;
}

export type PrismaClientClass = new (options: never) => object;

/** What the generated `models.ts` exports as `models`. */
export interface Models<Shape extends SchemaShape = SchemaShape> {
  /** The provider that the source schema names. */
  readonly provider: Provider;
  readonly models: Readonly<Record<string, Model>>;
  /** Loads the Prisma client of each database that the schema can run on. */
  readonly clients: { readonly [P in Provider]?: () => Promise<PrismaClientClass> };
  /** Carries types only. */
  readonly shape?: Shape;
}
