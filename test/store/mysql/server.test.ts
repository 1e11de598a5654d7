import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { classifyFailure, connect, type DatabaseOptions } from '../../../src/store/database/index.js';
import { models } from '../../fixtures/marina/generated/models.js';
import { querySql, runSql } from '../../support/databases.js';
import { startMariadb } from '../../support/own-servers.js';
import { startProxy } from '../../support/proxy.js';
import { allProviders, mariadbdPath, opensslPath } from '../../support/services.js';
import { failureOf, sql } from '../database/support.js';
import { type Marina, makeTables, openMarina, runLoosely } from './marina.js';

const ODD_SETTINGS = [
  'sql-mode=ANSI,NO_BACKSLASH_ESCAPES,ONLY_FULL_GROUP_BY,NO_ZERO_DATE,EMPTY_STRING_IS_NULL,PAD_CHAR_TO_FULL_LENGTH',
  'character-set-server=latin1',
  'skip-character-set-client-handshake',
  'default-time-zone=-03:30',
  'group-concat-max-len=16',
  'max-allowed-packet=64K',
  'max-sort-length=64',
  'auto-increment-increment=7',
  'autocommit=0',
  'transaction-isolation=READ-UNCOMMITTED',
];

describe.runIf(allProviders.includes('mysql') && mariadbdPath && opensslPath)('a MariaDB with odd settings', () => {
  let server: Awaited<ReturnType<typeof startMariadb>>;
  let url: string;
  let app: Marina;
  const post = (path: string, json: unknown) => app.rest('POST', `/api/${path}/`, { json });

  async function open(at: string, options?: Partial<DatabaseOptions>) {
    const database = await connect(models, at, options);
    onTestFinished(() => database.close());
    return database;
  }

  beforeAll(async () => {
    server = await startMariadb(ODD_SETTINGS);
    await runSql(server.url, 'create database marina');
    url = `${server.url}/marina`;
    await makeTables(url);
    app = await openMarina(url);
    await post('owners', { code: 'ann' });
  });
  afterAll(() => app.close().finally(server.stop));

  it('stores text as it is, and gives each row of a bulk write its own number', async () => {
    const logs = [`\\' or 1 -- "?"`, '\\', 'é 水 😀'];
    const rows = logs.map((log, index) => ({ name: `b${index}`, log, owner: 'ann' }));
    expect((await post('boats/bulk', rows)).body).toMatchObject(
      rows.map((row, index) => ({ ...row, id: 1 + 7 * index })),
    );
    for (const [index, log] of logs.entries()) {
      const { body } = await app.rest('GET', `/api/boats/?log__contains=${encodeURIComponent(log)}&name=b${index}`);
      expect(body.results).toMatchObject([{ log }]);
    }
    expect((await app.rest('GET', '/api/owners/ann/')).body.boats).toEqual([1, 8, 15]);
  });

  it('is strict, and keeps times in UTC for Prisma too', async () => {
    expect((await post('surveys', { gear: 'cannon' })).status).toBe(400);
    const stamped = '2024-03-04T00:00:00.000Z';
    const { id } = (await post('surveys', { stamped })).body;
    expect(await app.db.survey.findUnique({ where: { id } })).toMatchObject({ stamped: new Date(stamped) });
    const [stored] = await querySql(url, 'select unix_timestamp(stamped) as seconds from Survey');
    expect(Number(stored?.seconds)).toBe(Date.parse(stamped) / 1000);
  });

  it('refuses a result or a value that passes max_allowed_packet, and never gives a short one', async () => {
    const boats = [1, 2, 3].map((n) => `('long${n}', repeat('é', 15000), 'bob')`);
    await runLoosely(
      url,
      `insert into Owner (code) values ('bob'); insert into Boat (name, log, owner_code) values ${boats};
      insert into Survey (id, scan) values (100, repeat('x', 40000)); commit`,
    );
    const { status, body } = await app.rest('GET', '/api/surveys/100/');
    expect([status, body.detail]).toEqual([400, expect.stringContaining('larger than the database can send')]);
    const { errors } = await app.graphql(
      '{ boats(first: 1, where: { name: { equals: "long1" } }) { nodes { owner { boats { log } } } } }',
    );
    expect(errors[0].message).toContain('larger than the database can send');
    const { results } = (await app.rest('GET', '/api/boats/?owner=bob')).body;
    expect(results.map(({ log }: { log: string }) => log.length)).toEqual([15000, 15000, 15000]);
    expect((await post('boats', { name: 'huge', log: 'x'.repeat(70_000), owner: 'bob' })).status).toBe(400);
  });

  it("is not led astray by a hook's own settings", async () => {
    const database = await open(url, { poolSize: 1 });
    const echo = sql('select ?', '\\é');
    await database.transaction(async (transaction) => {
      await (transaction.prisma as Marina['db']).$executeRaw`set names latin1, sql_mode = 'NO_BACKSLASH_ESCAPES'`;
      expect(await transaction.queryText(echo)).toBe('\\é');
    });
    expect(await database.queryText(echo)).toBe('\\é');
  });

  it('ends a slow statement, and frees the locks of a transaction that runs out of time in one', async () => {
    const slow = sql('select count(*) from seq_1_to_1000000 a, seq_1_to_1000000 b where a.seq + b.seq = 1');
    const hasty = await open(url, { statementMs: 100 });
    expect(classifyFailure(await failureOf(hasty.queryText(slow)))).toEqual({ kind: 'statementTimeout' });
    const brief = await open(url, { transactionMs: 200 });
    const stuck = brief.transaction(async (transaction) => {
      await transaction.execute(sql("update Owner set motto = 'lost' where code = 'ann'"));
      await transaction.queryText(slow);
    });
    expect(classifyFailure(await failureOf(stuck))).toEqual({ kind: 'transactionTimeout' });
    const patient = await open(url, { statementMs: 3000 });
    expect(await patient.queryText(sql("select motto is null from Owner where code = 'ann' for update"))).toBe('1');
  });

  it.each(['refuse', 'hang'] as const)('is unavailable while its connections %s, and recovers', async (outage) => {
    const proxy = await startProxy(url);
    onTestFinished(proxy.refuse);
    const database = await open(proxy.url, { timeoutMs: 200 });
    await proxy[outage]();
    for (const work of [database.queryText(sql('select 1')), database.transaction((on) => on.execute(sql('do 1')))].map(
      failureOf,
    ))
      expect(classifyFailure(await work)).toEqual({ kind: 'unavailable' });
    await proxy.restore();
    await expect.poll(() => database.isReady(), { timeout: 10_000 }).toBe(true);
  });

  it('speaks TLS as the URL asks, and checks the certificate unless told not to', async () => {
    const named = url.replace('127.0.0.1', 'localhost');
    const cipher = sql(
      "select variable_value from information_schema.session_status where variable_name = 'ssl_cipher'",
    );
    const cipherAt = async (at: string): Promise<string> => (await open(at)).queryText(cipher);
    const trusted = `sslcert=${server.certificate}`;
    expect(await cipherAt(`${url}?connection_limit=5`)).toBe('');
    for (const at of [
      `${named}?${trusted}`,
      `${url}?sslaccept=accept_invalid_certs`,
      `${url}?ssl-mode=VERIFY_CA&${trusted}`,
    ])
      expect(await cipherAt(at)).not.toBe('');
    await expect(cipherAt(`${named}?sslaccept=strict`)).rejects.toThrow(/self.signed/i);
    await expect(cipherAt(`${url}?${trusted}`)).rejects.toThrow(/does not match/);
    await expect(cipherAt(`${url}?sslacept=strict`)).rejects.toThrow('"sslacept"');
    await expect(cipherAt(`${url}?sslcert=nowhere.pem`)).rejects.toThrow('nowhere.pem');
  });
});
