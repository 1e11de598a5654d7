import type pg from 'pg';
import type { Statement } from '../contracts.js';

/**
 * A statement whose answer is one text, in pg's interface for custom queries. It spares both ends the description of
 * the columns, and us the result objects. The `handle…` methods are called by pg.
 */
export class TextQuery implements pg.Submittable {
  private answer = '';

  constructor(
    private readonly statement: Statement,
    /** Empty for a statement that is not kept. */
    private readonly preparedAs: string,
    /** The names that this connection is known to have prepared. */
    private readonly prepared: Set<string>,
    private readonly done: (error: Error | null, answer: string) => void,
  ) {}

  submit(connection: pg.Connection): void {
    const { preparedAs: name, statement } = this;
    const values = statement.parameters.map((value) => (typeof value === 'number' ? String(value) : value));
    connection.stream.cork();
    if (!this.prepared.has(name)) {
      // An earlier run may have prepared it and then failed.
      if (name) connection.close({ type: 'S', name }, true);
      connection.parse({ name, text: statement.sql, types: [] }, true);
    }
    connection.bind({ statement: name, values }, true);
    connection.execute(null, true);
    connection.sync();
    connection.stream.uncork();
  }

  handleDataRow({ fields }: { fields: string[] }): void {
    this.answer = fields[0] as string;
  }

  handleReadyForQuery(): void {
    if (this.preparedAs) this.prepared.add(this.preparedAs);
    this.done(null, this.answer);
  }

  handleError(error: Error): void {
    this.done(error, '');
  }

  handleCommandComplete(): void {}

  handleEmptyQuery(): void {}
}
