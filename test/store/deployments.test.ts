import pg from 'pg';
import { describe, expect, it, onTestFinished } from 'vitest';
import { classifyFailure } from '../../src/store/database/index.js';
import type { Client } from '../support/client.js';
import { querySql, runSql } from '../support/databases.js';
import { startPgBouncer, startStandby } from '../support/own-servers.js';
import { startProxy } from '../support/proxy.js';
import { hasInitdb, hasPgBouncer, hasPostgres } from '../support/services.js';
import { failureOf } from './database/support.js';
import { oddSettings, openStation, stationDatabase, walk } from './station.js';

async function pooled(url: string, settings: Record<string, number> = { default_pool_size: 1 }): Promise<string> {
  const pooler = await startPgBouncer(url, settings);
  onTestFinished(pooler.stop);
  return pooler.url;
}

async function otherClient(url: string): Promise<pg.Client> {
  const client = new pg.Client(url);
  await client.connect();
  onTestFinished(() => client.end());
  return client;
}

const post = (app: Client, json: object) => app.rest('POST', '/api/notes/', { json });
const refusal = ({ status, headers }: { status: number; headers: Headers }) => [status, headers.has('retry-after')];

describe.skipIf(!hasPostgres || !hasPgBouncer)('behind PgBouncer in transaction mode', () => {
  it.each(['&pgbouncer=true', ''])(
    'serves each schema its own rows over one server connection, given "%s"',
    async (flag) => {
      const url = await stationDatabase();
      const names = ['north', 'south'];
      for (const name of names)
        await runSql(url, `create schema ${name}; create table ${name}."Note" (like "Note" including all)`);
      const pooler = await pooled(url);
      const apps = await Promise.all(names.map((name) => openStation(`${pooler}?schema=${name}${flag}`)));
      await Promise.all(
        apps.map(async (app, index) => {
          const title = names[index];
          for (const total of [1, 2, 3]) {
            expect((await post(app, { title })).body).toMatchObject({ title, total });
            expect((await app.rest('GET', '/api/notes/')).body.results).toMatchObject(
              Array(total).fill({ title, total }),
            );
            expect(await app.db.$queryRaw`select distinct title from "Note"`).toEqual([{ title }]);
          }
        }),
      );
    },
  );

  it("takes no other client's settings, and leaves it none", async () => {
    const pooler = await pooled(await stationDatabase());
    const other = await otherClient(pooler);
    await other.query(oddSettings.map((setting) => `set ${setting};`).join(''));
    const settingsNow = async (): Promise<unknown> =>
      (await other.query(`select name, setting from pg_settings where name <> 'application_name'`)).rows;
    const before = await settingsNow();
    const app = await openStation(`${pooler}?pgbouncer=true`);
    const json = { zoned: '2024-03-04T05:06:07.000Z', score: 0.30000000000000004, moments: [], scores: [], blobs: [] };
    expect((await app.rest('POST', '/api/readings/', { json })).body).toMatchObject(json);
    expect((await app.rest('GET', '/api/readings/1/')).body).toMatchObject(json);
    expect(await app.db.reading.findFirst()).toMatchObject({ zoned: new Date(json.zoned), score: json.score });
    await app.db.$executeRawUnsafe('delete from "Reading"; delete from "Note"');
    await app.db.$executeRawUnsafe('vacuum');
    expect(await settingsNow()).toEqual(before);
  });

  it('writes on a session that another client left read-only, but not in a database that is so', async () => {
    const url = await stationDatabase();
    const pooler = await pooled(url);
    const app = await openStation(`${pooler}?pgbouncer=true`);
    await (await otherClient(pooler)).query('set default_transaction_read_only = on');
    expect((await post(app, { title: 'a' })).status).toBe(201);
    await runSql(url, `alter database ${new URL(url).pathname.slice(1)} set default_transaction_read_only = on`);
    const frozen = await openStation(`${await pooled(url)}?pgbouncer=true`);
    expect([refusal(await post(frozen, { title: 'b' })), await walk(frozen, '/api/notes/')]).toEqual([
      [503, true],
      [1],
    ]);
  });

  it('holds statements and transactions to their limits', async () => {
    const url = await stationDatabase();
    const limits = { statementMs: 300, transactionMs: 1500 };
    const app = await openStation(`${await pooled(url)}?pgbouncer=true`, { limits });
    const locker = await otherClient(url);
    await locker.query('begin; lock table "Note"');
    for (const { status, text } of [await app.rest('GET', '/api/notes/'), await post(app, { title: 'a' })])
      expect([status, text]).toEqual([400, expect.stringContaining('300')]);
    expect(classifyFailure(await failureOf(app.db.note.count()))).toEqual({ kind: 'statementTimeout' });
    await locker.query('rollback');
    const endless = app.service.runtime.database.transaction(() => new Promise(() => undefined));
    expect(classifyFailure(await failureOf(endless))).toEqual({ kind: 'transactionTimeout' });
    expect((await post(app, { title: 'a' })).status).toBe(201);
  });

  it.each(['refuse', 'hang'] as const)(
    'gives 503 when the server behind it does "%s", and recovers',
    async (outage) => {
      const proxy = await startProxy(await stationDatabase());
      onTestFinished(() => proxy.refuse());
      // The pooler itself would keep each request waiting for two minutes.
      const pooler = await pooled(proxy.url, { server_login_retry: 1, server_connect_timeout: 1 });
      const app = await openStation(`${pooler}?pgbouncer=true`, {
        databaseTimeoutMs: 500,
        limits: { statementMs: 1000 },
      });
      await post(app, { title: 'kept' });
      await proxy[outage]();
      const responses = [await app.rest('GET', '/api/notes/'), await post(app, { title: 'lost' })];
      expect(responses.map(refusal)).toEqual(Array(2).fill([503, true]));
      await proxy.restore();
      await expect.poll(() => walk(app, '/api/notes/').catch(String), { timeout: 30_000 }).toEqual([1]);
    },
  );
});

describe.skipIf(!hasPostgres)('on PostgreSQL', () => {
  it('no request fails when a migration changes the types of columns', async () => {
    const url = await stationDatabase();
    const app = await openStation(url, { databasePoolSize: 2 });
    const round = async (): Promise<unknown[]> => {
      const { status, body } = await post(app, { title: 'a', rank: 1 });
      const changed = await app.rest('PATCH', `/api/notes/${body.id}/`, { json: { title: 'b' } });
      const found = await app.rest('GET', '/api/notes/?title=b&rank=1');
      const own = await app.db.$transaction((transaction) => transaction.note.findFirst());
      return [status, changed.status, found.status, own?.title, (await app.db.note.findFirst())?.title];
    };
    for (const change of ['title type text', 'title type char(1)', 'title type varchar', 'rank type smallint']) {
      for (const _warming of [1, 2, 3]) await Promise.all([round(), round()]);
      await runSql(url, `alter table "Note" alter ${change}`);
      expect(await Promise.all([round(), round()]), change).toEqual(Array(2).fill([201, 200, 200, 'b', 'b']));
    }
  });

  it('a prepared statement takes the new type of its parameter, in and out of a transaction', async () => {
    const url = await stationDatabase();
    const { database } = (await openStation(url)).service.runtime;
    const count = (rank: string) => ({ sql: 'select count(*)::text from "Note" where rank = $1', parameters: [rank] });
    for (const _warming of [1, 2, 3]) await database.queryText(count('1'));
    await runSql(url, 'alter table "Note" alter rank type bigint');
    expect(await database.queryText(count('3000000000'))).toBe('0');
    await runSql(url, 'alter table "Note" alter rank type text');
    expect(await database.transaction((transaction) => transaction.queryText(count('1')))).toBe('0');
  });

  it('times keep their instant when a migration gives their column a zone', async () => {
    const url = await stationDatabase([`timezone = 'Asia/Tokyo'`]);
    const app = await openStation(url);
    const json = { title: 'a', seen: '2024-01-01T00:00:00.000Z' };
    for (const _warming of [1, 2, 3]) await post(app, json);
    await runSql(url, `alter table "Note" alter seen type timestamptz using seen at time zone 'UTC'`);
    expect((await post(app, json)).body).toMatchObject(json);
    expect((await app.rest('GET', '/api/notes/')).body.results).toMatchObject(Array(4).fill(json));
  });

  it("an application's own SQL runs in its schema, even where no transaction may hold it", async () => {
    const url = await stationDatabase();
    await runSql(url, 'create schema shop; create table shop.items (id int)');
    const { db } = await openStation(`${url}?schema=shop`);
    await db.$executeRawUnsafe('do $$ begin insert into items values (1); commit; end $$');
    await db.$executeRawUnsafe('create index concurrently by_id on items (id);');
    await db.$executeRawUnsafe('vacuum items');
    expect(await db.$queryRawUnsafe('select id from items;')).toEqual([{ id: 1 }]);
    expect(await querySql(url, `select 1 from pg_indexes where schemaname = 'shop'`)).toHaveLength(1);
  });

  it("pg's query_timeout makes a 503 of a slow request, and spares a connection that has finished", async () => {
    const url = await stationDatabase();
    const app = await openStation(`${url}?query_timeout=700`);
    const bystander = await openStation(`${url}?query_timeout=700`);
    const backend = (): Promise<unknown> => bystander.db.$queryRaw`select pg_backend_pid()`;
    const before = await backend();
    const locker = await otherClient(url);
    await locker.query('begin; lock table "Note"');
    const responses = [await app.rest('GET', '/api/notes/'), await post(app, { title: 'lost' })];
    expect(responses.map(refusal)).toEqual(Array(2).fill([503, true]));
    await locker.query('rollback');
    expect([await walk(app, '/api/notes/'), await backend()]).toEqual([[], before]);
  });
});

it.skipIf(!hasInitdb)('a write on a standby is a 503 until the promotion', async () => {
  const standby = await startStandby();
  onTestFinished(standby.stop);
  const app = await openStation(standby.url);
  expect(refusal(await post(app, { title: 'a' }))).toEqual([503, true]);
  expect(classifyFailure(await failureOf(app.db.$executeRaw`create table t ()`))).toEqual({ kind: 'unavailable' });
  await app.db.$queryRaw`select pg_promote()`;
  await runSql(
    standby.url,
    'create table "Note" (id serial, title text, rank int default 0, seen timestamp, data jsonb, raw json, tags text[])',
  );
  expect((await post(app, { title: 'a' })).status).toBe(201);
});
