export interface StoredColumn {
  readonly name: string;
  readonly type: string;
  /** Differs for another column that took this one's name. */
  readonly identity?: number;
}

export interface StoredTable {
  /** Its name, after its schema's unless that is the connection's own. */
  readonly id: string;
  /** How a `FROM` names it. */
  readonly source: string;
  readonly columns: readonly StoredColumn[];
  readonly key: readonly string[];
  /** Differs once the table is replaced, or this transaction has rewritten, changed or deleted rows of it. */
  readonly version: string;
  /** The statement that made it, where the database keeps that. */
  readonly sql?: string;
}

/** Whatever a database holds besides tables and columns. */
export interface StoredObject {
  /** `index`, `unique`, `foreign key`, `trigger`, `view`, `default`, `collation`, `sequence`, … */
  readonly kind: string;
  readonly name?: string;
  readonly table?: string;
  /** Given when they are enough to tell it from the table's others, as for a plain index. */
  readonly columns?: readonly string[];
  readonly definition: string;
  /** How far a sequence has come. */
  readonly position?: string;
  /** Whether an index belongs to a constraint, and is dropped as one. */
  readonly isConstraint?: boolean;
  /** Whether it says nothing once its table is gone. */
  readonly isTableOption?: boolean;
  /** The statement that made it, where the database keeps that. */
  readonly sql?: string;
}

export interface Catalogue {
  /** The schema that `id`s leave out. */
  readonly schema?: string;
  readonly tables: readonly StoredTable[];
  readonly objects: readonly StoredObject[];
}

/** How a refusal and a review name an object. It does not depend on names that the database made up. */
export function subjectOf({ kind, name, table, columns }: Omit<StoredObject, 'definition'>): string {
  if (columns) return `${kind} ${table}(${columns.join(', ')})`;
  return [kind, name, table && `on ${table}`].filter(Boolean).join(' ');
}
