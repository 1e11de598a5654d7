import Libsql from 'libsql';
import { quoteName } from '../migrations/connection.js';
import { fold } from './fold.js';
import type { SearchIndex } from './indexes.js';
import { ALL_PARTS, countParts, keyNames, partOf, sqliteScripts } from './sqlite-index.js';

const BATCH_ROWS = 500;

/**
 * The search indexes of a SQLite file, on a connection of their own. No method gives up the thread, so the process's
 * other connections never meet its lock.
 */
export class SqliteIndexFile {
  private native: Libsql.Database | undefined;
  private readonly prepared = new Map<string, Libsql.Statement>();

  constructor(
    private readonly path: string,
    private readonly timeoutMs = 0,
  ) {}

  /** An index that has lost a trigger, as when another program rebuilds its table, has missed writes. */
  state(index: SearchIndex): 'absent' | 'damaged' | 'whole' {
    const parts = this.value<number>(countParts(index));
    return parts === ALL_PARTS ? 'whole' : parts === 0 ? 'absent' : 'damaged';
  }

  /** Rows join the queue at its end and leave at its start, so this needs no count. */
  queued(index: SearchIndex): number {
    const queue = partOf(index, 'queue');
    return this.value(`select coalesce((select max(rowid) from ${queue}) - (select min(rowid) from ${queue}) + 1, 0)`);
  }

  /** At least as many as the rows that are indexed. */
  size(index: SearchIndex): number {
    return this.value(`select coalesce(max(id), 0) from ${partOf(index, 'rows')}`);
  }

  /** The starts of about `count` folded values, from all over the index. */
  sample(index: SearchIndex, count: number, characters: number): string[] {
    const step = Math.max(1, this.size(index) / count);
    const ids = Array.from({ length: count }, (_, at) => 1 + Math.floor(at * step));
    const texts = `select json_group_array(substr(folded, 1, ${characters})) from ${partOf(index, 'text')}
      where rowid in (select (select min(id) from ${partOf(index, 'rows')} where id >= value) from json_each(?))`;
    return JSON.parse(this.value(texts, JSON.stringify(ids)));
  }

  remake(index: SearchIndex): void {
    this.inTransaction(() => this.exec([...sqliteScripts.drop(index), ...sqliteScripts.create(index)].join(';')));
  }

  /** Moves queued rows into the index for about this long, in one transaction. Returns whether any are left. */
  drain(index: SearchIndex, milliseconds: number): boolean {
    const end = performance.now() + milliseconds;
    this.inTransaction(() => {
      do this.drainBatch(index);
      while (performance.now() < end && this.queued(index) > 0);
    });
    return this.queued(index) > 0;
  }

  close(): void {
    this.prepared.clear();
    if (this.native?.open && this.native.inTransaction) this.native.exec('rollback');
    if (this.native?.open) this.native.close();
    this.native = undefined;
  }

  private drainBatch(index: SearchIndex): void {
    const [text, rows, queue] = [partOf(index, 'text'), partOf(index, 'rows'), partOf(index, 'queue')];
    const [table, keys] = [quoteName(index.model.table), keyNames(index).join(', ')];
    const isRowOf = (alias: string): string =>
      index.key.map(({ dbName }, at) => `t.${quoteName(dbName)} = +${alias}.k${at}`).join(' and ');
    const inBatch = `q.rowid < (select min(rowid) from ${queue}) + ${BATCH_ROWS}`;
    const outdated = `select r.id from ${queue} as q cross join ${rows} as r using (${keys}) where ${inBatch}`;
    this.run(`delete from ${text} where rowid in (${outdated})`);
    this.run(`delete from ${rows} where id in (${outdated})`);
    const last = BigInt(this.size(index));
    this.run(`insert or ignore into ${rows} (${keys}) select ${keys} from ${queue} as q
      where ${inBatch} and exists (select 1 from ${table} as t where ${isRowOf('q')})`);
    // In hex, since libsql ends the process on stored text that is not valid UTF-8.
    const value = `cast(t.${quoteName(index.column.dbName)} as text)`;
    const read = `select hex(json_group_object(r.id, ${value})) from ${rows} as r cross join ${table} as t on ${isRowOf('r')} where r.id > ?`;
    const decoder = new TextDecoder(this.value<string>('select encoding from pragma_encoding'));
    const texts: Record<string, string | null> = JSON.parse(
      decoder.decode(Buffer.from(this.value<string>(read, last), 'hex')),
    );
    const folded = Object.entries(texts).map(([id, text]) => [Number(id), fold(text ?? '').replaceAll('\0', ' ')]);
    this.run(
      `insert into ${text} (rowid, folded) select value ->> 0, value ->> 1 from json_each(?)`,
      JSON.stringify(folded),
    );
    this.run(`delete from ${queue} as q where ${inBatch}`);
  }

  private inTransaction(work: () => void): void {
    this.exec('begin immediate');
    try {
      work();
      this.exec('commit');
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private connection(): Libsql.Database {
    this.native ??= new Libsql(this.path, { timeout: this.timeoutMs });
    return this.native;
  }

  private exec(sql: string): void {
    this.connection().exec(sql);
  }

  private statement(sql: string): Libsql.Statement {
    const statement = this.prepared.get(sql) ?? this.connection().prepare(sql);
    this.prepared.set(sql, statement);
    return statement;
  }

  private run(sql: string, ...values: unknown[]): void {
    this.statement(sql).run(values);
  }

  private value<Value>(sql: string, ...values: unknown[]): Value {
    try {
      return (this.statement(sql).raw(true).get(values) as [Value])[0];
    } catch (error) {
      // A statement that met a lock stays in progress, and would hold the connection to an old snapshot.
      this.close();
      throw error;
    }
  }
}
