import { displayName, type TableName } from '../init/catalogue.js';
import type { SchemaDocument } from './document.js';
import type { Block } from './syntax.js';

/** One way in which the database differs from the snapshot. */
export interface Difference {
  readonly kind: 'new' | 'gone' | 'changed';
  /** In the database's names, as `column book.title`. */
  readonly subject: string;
  /** The models have another change of the same thing, which was left for the next migration. */
  readonly isOverruled: boolean;
}

/** `false` when there was nothing to do, and `overruled` when the models have their own change. */
export type EditResult = boolean | 'overruled';

/**
 * A three-way merge. The database is compared with the snapshot alone, and each difference is made in both the snapshot
 * and the models. So whatever the models have beyond the snapshot is still there for the next migration.
 */
export class Merge {
  readonly differences: Difference[] = [];

  constructor(
    readonly snapshot: SchemaDocument,
    readonly models: SchemaDocument,
    /** Whether the models were written by `init`, and so have its style of names. */
    readonly isIntrospected: boolean,
  ) {}

  /** The models are PostgreSQL's and the database is another, so they can hold none of the database's own SQL. */
  get isDerived(): boolean {
    return this.models.provider !== this.snapshot.provider;
  }

  /** Edits both documents. `subject` is absent for a part of a difference that is told already. */
  edit(kind: Difference['kind'], subject: string | undefined, edit: (document: SchemaDocument) => EditResult): void {
    if (!edit(this.snapshot)) return;
    const isOverruled = edit(this.models) === 'overruled';
    if (subject !== undefined) this.differences.push({ kind, subject, isOverruled });
  }

  editTable(
    kind: Difference['kind'],
    subject: string | undefined,
    table: TableName,
    edit: (block: Block, document: SchemaDocument) => EditResult,
  ): void {
    this.edit(kind, subject, (document) => {
      const block = document.table(table);
      return block !== undefined && edit(block, document);
    });
  }

  /** A table that is new is one difference, however many parts it has. */
  readonly newTables = new Set<string>();

  subject(table: TableName, text: string): string | undefined {
    return this.newTables.has(displayName(table)) ? undefined : text;
  }
}
