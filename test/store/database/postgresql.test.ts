import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { models } from '../../../prisma/generated/models.js';
import type { Database, Executor } from '../../../src/store/database/contracts.js';
import { classifyFailure, connect, type DatabaseOptions } from '../../../src/store/database/index.js';
import { startProxy } from '../../support/proxy.js';
import { hasPostgres } from '../../support/services.js';
import { failureOf, type Opened, openDatabase, prisma, publishersNamed, signal, sql } from './support.js';

async function prepared(executor: Executor, pattern: string): Promise<number> {
  const count = 'select count(*)::text from pg_prepared_statements where statement like $1';
  return Number(await executor.queryText(sql(count, pattern)));
}

describe.skipIf(!hasPostgres)('PostgreSQL', () => {
  let opened: Opened;
  beforeAll(async () => {
    opened = await openDatabase('postgresql');
  });
  afterAll(() => opened.close());

  async function another(options: Partial<DatabaseOptions>, url = opened.url): Promise<Database> {
    const database = await connect(models, url, options);
    onTestFinished(() => database.close());
    return database;
  }

  it('sets up each transaction', async () => {
    const names = ['TimeZone', 'jit', 'statement_timeout', 'transaction_isolation'];
    const settings = sql(`select concat_ws(' ', ${names.map((name) => `current_setting('${name}')`)})`);
    const inTransaction = opened.database.transaction(async (on) => {
      await prisma(on).publisher.count();
      return on.queryText(settings);
    });
    expect(await inTransaction).toBe('UTC off 10s serializable');
  });

  it("finds tables in the URL's schema, on both paths", async () => {
    const script = `create schema "My Shop"; create table "My Shop"."Publisher" (like "Publisher" including all)`;
    await opened.database.execute(sql(script));
    const shop = await another({}, `${opened.url}?schema=My%20Shop`);
    await prisma(shop).publisher.create({ data: { name: 'apart' } });
    expect([await publishersNamed(shop, 'apart'), await publishersNamed(opened.database, 'apart')]).toEqual([1, 0]);
  });

  it.each([
    [true, 2],
    [false, 0],
  ])("prepares repeated statements, Prisma's too, if told %s", async (prepare, expected) => {
    const database = await another({ prepare });
    for (const _round of [1, 2, 3]) {
      await publishersNamed(database, 'x');
      await prisma(database).publisher.findMany();
    }
    expect(await prepared(database, '%"Publisher"%')).toBe(expected);
  });

  it('runs a statement again whose first prepared run failed', async () => {
    const divide = (by: number): Promise<string> => opened.database.queryText(sql('select (6 / $1::int)::text', by));
    expect(await divide(1)).toBe('6');
    expect(classifyFailure(await failureOf(divide(0)))).toEqual({ kind: 'badValue' });
    expect([await divide(2), await divide(3)]).toEqual(['3', '2']);
  });

  it('bounds the prepared statements of a connection, and still prepares new ones', async () => {
    const database = await another({});
    for (let index = 0; index < 900; index += 1) await database.queryText(sql(`select 'n${Math.floor(index / 2)}'`));
    expect(await prepared(database, '%')).toBeLessThanOrEqual(200);
    expect(await prepared(database, '%n449%')).toBe(1);
  });

  it('lets a slow statement finish, and stops one that exceeds its limit', async () => {
    const patient = await another({ timeoutMs: 300 });
    const hasty = await another({ statementMs: 100 });
    const slow = sql(`select 'woke' from pg_sleep(1.2)`);
    const [woke, stopped] = await Promise.all([patient.queryText(slow), failureOf(hasty.queryText(slow))]);
    expect([woke, classifyFailure(stopped)]).toEqual(['woke', { kind: 'statementTimeout' }]);
  });

  it('reads what is committed beside a transaction that holds the only connection', async () => {
    const database = await another({ poolSize: 1 });
    const counts = await database.transaction(async (on) => {
      await prisma(on).publisher.create({ data: { name: 'only' } });
      return [await publishersNamed(on, 'only'), await publishersNamed(database.committed, 'only')];
    });
    expect(counts).toEqual([1, 0]);
  });

  it('gives a connection its settings again after SQL has changed one', async () => {
    const database = await another({ poolSize: 1 });
    const settings = sql("select current_setting('extra_float_digits') || current_setting('DateStyle')");
    const before = await database.queryText(settings);
    await prisma(database).$executeRawUnsafe("set extra_float_digits = -5; set DateStyle = 'German'");
    expect((await database.queryText(settings)).slice(0, 4)).toBe(before.slice(0, 4));
  });

  it('runs a write again if what it read before its transaction has changed', async () => {
    const { database } = opened;
    const seen: number[] = [];
    await database.transaction(async (on) => {
      seen.push(await publishersNamed(on, 'early'));
      if (seen.length === 1) await prisma(database).publisher.create({ data: { name: 'early' } });
      await prisma(on).publisher.create({ data: { name: `saw ${seen.at(-1)}` } });
    });
    expect([seen, await publishersNamed(database, 'saw 0'), await publishersNamed(database, 'saw 1')]).toEqual([
      [0, 1],
      0,
      1,
    ]);
  });

  it('gives up on a conflict after a bounded number of attempts', async () => {
    const { database } = opened;
    const where = { id: (await prisma(database).publisher.create({ data: { name: 'fought over' } })).id };
    let attempts = 0;
    const losing = database.transaction(async (transaction) => {
      attempts += 1;
      await prisma(transaction).publisher.findUnique({ where });
      await prisma(database).publisher.update({ where, data: { address: `${attempts}` } });
      await prisma(transaction).publisher.update({ where, data: { address: 'mine' } });
    });
    expect([classifyFailure(await failureOf(losing)), attempts]).toEqual([{ kind: 'conflict' }, 16]);
  });

  it.each(['refuse', 'hang'] as const)('is unavailable on every path after "%s", and recovers', async (outage) => {
    const proxy = await startProxy(opened.url);
    onTestFinished(() => proxy.refuse());
    const database = await another({ timeoutMs: 500, statementMs: 600_000 }, proxy.url);
    const [begun, away] = [signal(), signal()];
    const interrupted = database.transaction(async (transaction) => {
      await prisma(transaction).publisher.create({ data: { name: outage } });
      begun.give();
      await away.reached;
    });
    await begun.reached;
    await Promise.all([database.isReady(), database.isReady()]);
    await proxy[outage]();
    away.give();
    const paths = (): Promise<unknown>[] => [
      publishersNamed(database, 'x'),
      prisma(database).publisher.findMany(),
      prisma(database).author.create({ data: { name: 'x', detail: { create: { telephone: '1' } } } }),
      database.transaction((on) => publishersNamed(on, 'x')),
    ];
    const errors = await Promise.all([interrupted, ...Array.from({ length: 15 }, paths).flat()].map(failureOf));
    expect(new Set(errors.map((error) => classifyFailure(error)?.kind ?? error))).toEqual(new Set(['unavailable']));
    expect(await database.isReady()).toBe(false);
    await proxy.restore();
    await expect.poll(() => database.isReady(), { timeout: 20_000 }).toBe(true);
    expect(await database.transaction((transaction) => publishersNamed(transaction, outage))).toBe(0);
  });

  it('refuses to start without its server or its database, and keeps the password to itself', async () => {
    const proxy = await startProxy(opened.url);
    await proxy.refuse();
    const url = Object.assign(new URL(proxy.url), { username: 'u', password: 'hunter2' }).href;
    const error = await failureOf(connect(models, url));
    expect(error).toMatchObject({ name: 'StartupError', message: expect.stringContaining('ECONNREFUSED') });
    expect(String(error)).not.toContain('hunter2');
    await expect(connect(models, `${opened.url}_typo`)).rejects.toThrow(/does not exist.*DATABASE_URL/);
  });
});
