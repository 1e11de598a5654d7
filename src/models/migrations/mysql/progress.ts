// A migration's row in Prisma's history table, which says how far it has come.
import { createHash, randomUUID } from 'node:crypto';
import type { Migration } from '../history.js';
import { PROGRESS_MARK } from '../history-table.js';
import { listEntries, readDefinitions } from './catalogue.js';
import type { MigrationSession } from './session.js';
import type { ScriptStatement } from './statements.js';
import { backquote, literal } from './syntax.js';

const historyTable = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id VARCHAR(36) PRIMARY KEY NOT NULL,
  checksum VARCHAR(64) NOT NULL,
  finished_at DATETIME(3),
  migration_name VARCHAR(255) NOT NULL,
  logs TEXT,
  rolled_back_at DATETIME(3),
  started_at DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
  applied_steps_count INTEGER UNSIGNED NOT NULL DEFAULT 0
) ENGINE = InnoDB DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci`;

interface Note {
  readonly done: number;
  /** Of the statements that are done. */
  readonly digest: string;
  /** While a statement runs that commits by itself: the digest of what it names, as that was before. */
  readonly before?: string;
}

const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

export class Progress {
  readonly #table: string;
  readonly #row: string;

  constructor(
    private readonly session: MigrationSession,
    private readonly migration: Migration,
    private readonly statements: readonly ScriptStatement[],
  ) {
    this.#table = `${backquote(session.database)}._prisma_migrations`;
    this.#row = `migration_name = ${literal(migration.name)} and finished_at is null and rolled_back_at is null`;
  }

  #digest(done: number): string {
    return digestOf(JSON.stringify(this.statements.slice(0, done).map(({ sql }) => sql.replace(/\s+/g, ' '))));
  }

  async #state({ names }: ScriptStatement): Promise<string> {
    const { connection } = this.session;
    const named = (await listEntries(connection)).filter(({ name }) => names.has(name.toLowerCase()));
    const definitions = await readDefinitions(connection, named);
    return digestOf(definitions.map(({ sql }) => sql.replace(/ AUTO_INCREMENT=\d+/, '')).join(';'));
  }

  /** How many statements an earlier run has done. */
  async read(): Promise<number> {
    const [row] = await this.session.connection
      .query<{ logs: string }>(`select logs from ${this.#table} where ${this.#row}`)
      .catch((error: { errno?: number }) => (error.errno === 1146 ? [] : Promise.reject(error)));
    if (!row) return 0;
    const { done, digest, before }: Note = JSON.parse(row.logs.slice(PROGRESS_MARK.length));
    if (digest !== this.#digest(done)) {
      throw new Error(
        `an earlier run applied its first ${done} statement(s), and these have been edited since. Put them back. ` +
          "Or undo them by hand, and delete the migration's row from _prisma_migrations",
      );
    }
    // The process may have died while the server went on with a statement.
    const next = this.statements[done];
    return before && next && before !== (await this.#state(next)) ? done + 1 : done;
  }

  #logs(done: number, before?: string): string {
    return literal(PROGRESS_MARK + JSON.stringify({ done, digest: this.#digest(done), before } satisfies Note));
  }

  async start(done: number): Promise<void> {
    const values = [randomUUID(), digestOf(this.migration.script), this.migration.name].map(literal);
    await this.session.connection.run(`${historyTable};
      begin; delete from ${this.#table} where ${this.#row};
      insert into ${this.#table} (id, checksum, migration_name, logs) values (${values}, ${this.#logs(done)}); commit`);
  }

  /** `running` is the next statement, if it is about to commit by itself. */
  async note(done: number, running?: ScriptStatement): Promise<void> {
    const logs = this.#logs(done, running && (await this.#state(running)));
    await this.session.connection.run(`update ${this.#table} set logs = ${logs} where ${this.#row}`);
  }

  /** For a migration of which nothing is done. */
  forget(): Promise<void> {
    return this.session.connection.run(`delete from ${this.#table} where ${this.#row}; commit`);
  }

  finish(): Promise<void> {
    return this.session.connection.run(
      `update ${this.#table} set logs = null, finished_at = utc_timestamp(3), applied_steps_count = 1 where ${this.#row}; commit`,
    );
  }
}
