import type pg from 'pg';

export interface SqlCommand {
  readonly sql: string;
  readonly values: readonly (string | Buffer | null)[];
  /** Empty for a statement that is not kept prepared. */
  readonly name: string;
  /** Whether the connection has prepared it already. */
  readonly reused: boolean;
  /** Whether it only begins the transaction or makes settings. Its result is dropped. */
  readonly preamble?: boolean;
}

/** A result as PostgreSQL sent it. */
export interface TextResult {
  fields: pg.FieldDef[];
  rows: (string | null)[][];
  /** Such as `UPDATE 3`. */
  tag: string;
}

/** `text` spares both ends the description of the columns. A `script` may hold several statements. */
export type ResultMode = 'text' | 'described' | 'script';

/**
 * Statements and the commands that make their settings, in one round trip and so in one transaction, which a pooler
 * cannot part. It has pg's interface for custom queries: pg calls the `handle…` methods, and pg's `query_timeout` and
 * its instrumentation replace `callback`.
 */
export class StatementBatch implements pg.Submittable {
  readonly text: string;
  /** How many commands have run to their end. */
  completed = 0;
  private readonly results: TextResult[] = [];
  private result: TextResult = { fields: [], rows: [], tag: '' };

  constructor(
    readonly commands: readonly SqlCommand[],
    private readonly mode: ResultMode,
    public callback: (error: Error | null, results?: TextResult[]) => void,
  ) {
    this.text = commands.at(-1)?.sql ?? '';
  }

  submit(connection: pg.Connection): void {
    const script = this.mode === 'script';
    connection.stream.cork();
    for (const command of script ? this.commands.slice(0, -1) : this.commands) {
      const { sql, values, name, reused } = command;
      // An earlier run may have prepared it and then failed.
      if (name && !reused) connection.close({ type: 'S', name }, true);
      if (!reused) connection.parse({ name, text: sql, types: [] }, true);
      connection.bind({ statement: name, values: values as SqlCommand['values'][number][] }, true);
      if (this.mode === 'described' && command === this.commands.at(-1)) connection.describe({ type: 'P' }, true);
      connection.execute(null, true);
    }
    if (script) connection.query(this.text);
    else connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: Pick<TextResult, 'fields'>): void {
    this.result = { fields, rows: [], tag: '' };
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    this.result.rows.push(fields);
  }

  handleCommandComplete({ text }: { text: string }): void {
    const { commands, completed, result } = this;
    this.completed += 1;
    result.tag = text;
    // The last command may be a script, whose statements make one result.
    if (completed >= commands.length - 1) return;
    if (!commands[completed]?.preamble) this.results.push(result);
    this.result = { fields: [], rows: [], tag: '' };
  }

  handleReadyForQuery(): void {
    this.callback(null, [...this.results, this.result]);
  }

  handleError(error: Error): void {
    this.callback(error);
  }

  handleCopyInResponse(connection: pg.Connection & { sendCopyFail(reason: string): void }): void {
    connection.sendCopyFail('COPY FROM STDIN needs a connection of your own.');
    // The server ignored the first one, as it was waiting for data.
    if (this.mode !== 'script') connection.sync();
  }

  handleCopyData(): void {}

  handleEmptyQuery(): void {}
}
