import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import Libsql from 'libsql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { models } from '../../../prisma/generated/models.js';
import { classifyFailure, connect } from '../../../src/store/database/index.js';
import { temporaryFolder } from '../../support/services.js';
import { failureOf, type Opened, openDatabase, prisma, publishersNamed, sql } from './support.js';

/** A file of another program's, with SQLite's default journal. */
function foreignFile(setup = ''): { path: string; owner: Libsql.Database } {
  const path = join(temporaryFolder(), 'their data.db');
  const owner = new Libsql(path);
  owner.exec(`${setup} create table t (x text); insert into t values ('水')`);
  return { path, owner };
}

describe('SQLite', () => {
  let opened: Opened;
  beforeAll(async () => {
    opened = await openDatabase('sqlite', { timeoutMs: 300 });
  });
  afterAll(() => opened.close());

  it('writes with a write-ahead log, full syncs and foreign keys, in every transaction', async () => {
    const settings = sql(
      'select journal_mode || synchronous || foreign_keys from pragma_journal_mode, pragma_synchronous, pragma_foreign_keys',
    );
    for (const _round of [1, 2]) {
      expect(await opened.database.transaction((transaction) => transaction.queryText(settings))).toBe('wal21');
    }
  });

  it('is not broken by a lock that another connection held', async () => {
    const { database, url } = opened;
    const other = new Libsql(url.slice('file:'.length));
    const write = (): Promise<unknown> =>
      prisma(database)
        .publisher.create({ data: { name: 'busy' } })
        .then();
    other.exec('begin immediate');
    expect(classifyFailure(await failureOf(write()))).toEqual({ kind: 'conflict' });
    expect(classifyFailure(await failureOf(database.transaction((on) => publishersNamed(on, 'x'))))).toEqual({
      kind: 'conflict',
    });
    const waiting = write();
    expect(await publishersNamed(database, 'busy')).toBe(0);
    setTimeout(() => other.exec('commit'), 20);
    await waiting;
    await database.transaction((transaction) => prisma(transaction).publisher.create({ data: { name: 'busy' } }));
    expect(await publishersNamed(database, 'busy')).toBe(2);
  });

  it('refuses all the writers behind a held lock after one wait, not one each', async () => {
    const { database, url } = opened;
    const other = new Libsql(url.slice('file:'.length));
    other.exec('begin immediate');
    const writes = Array.from({ length: 6 }, () => failureOf(database.transaction((on) => publishersNamed(on, 'x'))));
    // A writer that began a wait of its own would now get the lock.
    await writes[0];
    await setImmediate();
    other.exec('commit');
    expect((await Promise.all(writes)).map(classifyFailure)).toEqual(Array(6).fill({ kind: 'conflict' }));
  });

  it.skipIf(!existsSync('/proc/self/fd'))('opens no file for a transaction', async () => {
    const { database } = opened;
    const write = (): Promise<unknown> => database.transaction((transaction) => publishersNamed(transaction, 'x'));
    await write();
    const before = readdirSync('/proc/self/fd').length;
    for (let round = 0; round < 100; round += 1) await write();
    expect(readdirSync('/proc/self/fd').length).toBeLessThanOrEqual(before);
  });

  it('gives a statement its new parameters after it has failed', async () => {
    await opened.database.queryText(sql('select json(?)', '1'));
    await expect(opened.database.queryText(sql('select json(?)', '{'))).rejects.toThrow('malformed JSON');
    expect(await opened.database.queryText(sql('select json(?)', '[ 1 ]'))).toBe('[1]');
  });

  it('does not go on writing after a trigger has rolled the transaction back', async () => {
    const { database } = opened;
    const refuse = `when new.name = 'banned' begin select raise(rollback, 'no'); end`;
    await database.execute(sql(`create trigger ban before insert on "Publisher" ${refuse}`));
    const work = database.transaction(async (transaction) => {
      await failureOf(prisma(transaction).publisher.create({ data: { name: 'banned' } }));
      await prisma(transaction).publisher.create({ data: { name: 'afterwards' } });
    });
    expect(classifyFailure(await failureOf(work))).toMatchObject({ kind: 'constraint' });
    expect(await publishersNamed(database, 'afterwards')).toBe(0);
  });

  it('survives stored text that is not UTF-8', async () => {
    expect(await opened.database.queryText(sql(`select cast(x'e961' as text)`))).toBe('\ufffda');
  });

  it('keeps the digits of large integers, and bytes, for Prisma', async () => {
    const bytes = new Uint8Array([9, 1, 2, 9]).subarray(1, 3);
    const rows = await prisma(opened.database).$queryRaw`select ${2n ** 62n + 1n} as big, ${bytes} as bytes`;
    expect(rows).toEqual([{ big: 2n ** 62n + 1n, bytes: new Uint8Array([1, 2]) }]);
  });

  it.each(['', 'pragma encoding = "UTF-16le";'])('leaves a file that it only reads as it was (%s)', async (setup) => {
    const { path } = foreignFile(setup);
    const before = readFileSync(path);
    const database = await connect(models, `file:${path}`);
    expect(await database.queryText(sql('select x from t'))).toBe('水');
    expect(await prisma(database).$queryRaw`select x from t`).toEqual([{ x: '水' }]);
    expect(await database.isReady()).toBe(true);
    await database.close();
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(readdirSync(dirname(path))).toEqual(['their data.db']);
  });

  it("waits for another program's write, and then holds no lock against its next", async () => {
    const { path, owner } = foreignFile();
    const database = await connect(models, `file:${path}`);
    const count = sql('select count(*) from t');
    await database.queryText(count);
    owner.exec(`begin exclusive; insert into t values ('b')`);
    setTimeout(() => owner.exec('commit'), 30);
    expect(await Promise.all([database.queryText(count), database.queryText(count)])).toEqual(['2', '2']);
    owner.exec(`insert into t values ('c')`);
    expect(await database.queryText(count)).toBe('3');
    await database.close();
  });

  it('refuses a missing file without making it, and a file of another kind', async () => {
    const path = join(temporaryFolder(), 'typo.db');
    await expect(connect(models, `file:${path}`)).rejects.toThrow(`There is no SQLite file at ${path}`);
    expect(existsSync(path)).toBe(false);
    writeFileSync(path, 'These are notes, and no database.'.repeat(20));
    await expect(connect(models, `file:${path}`)).rejects.toThrow('not a database');
  });
});
