import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { models } from '../../../prisma/generated/models.js';
import type { Database, Executor } from '../../../src/store/database/contracts.js';
import { classifyFailure, connect } from '../../../src/store/database/index.js';
import { speltFor } from '../../support/databases.js';
import { allProviders } from '../../support/services.js';
import {
  publishersNamed as countPublishers,
  failureOf,
  type Opened,
  openDatabase,
  sql as plain,
  prisma,
  signal,
} from './support.js';

const addPublisher = (executor: Executor, name: string): Promise<{ id: number }> =>
  prisma(executor).publisher.create({ data: { name } }).then();

describe.each(allProviders)('the database on %s', (provider) => {
  const place = (index: number): string => (provider === 'postgresql' ? `$${index}` : '?');
  const sql: typeof plain = (text, ...parameters) => plain(speltFor(provider, text), ...parameters);
  const publishersNamed = (executor: Executor, name: string) => countPublishers(executor, name, provider);
  let opened: Opened;
  let database: Database;

  beforeAll(async () => {
    opened = await openDatabase(provider);
    database = opened.database;
    await prisma(database).user.create({ data: { username: 'taken', password: '' } });
  });
  afterAll(() => opened.close());

  it.each(['2024-02-29T10:00:00.000Z', '007', '1e3', '', 'é 水 😀', '\ufeffmark', `'"\\%`])(
    'hands over the text %j unchanged',
    async (text) => {
      const echo = sql(`select cast(${place(1)} as text)`, text);
      expect(await database.queryText(echo)).toBe(text);
      expect(await database.transaction((transaction) => transaction.queryText(echo))).toBe(text);
    },
  );

  it('binds whole numbers as integers', async () => {
    const text = `select cast(${place(1)} as text) from (select 1 union select 2) as t limit ${place(2)} offset ${place(3)}`;
    expect(await database.queryText(sql(text, 7, 1, 1))).toBe('7');
    expect(await database.queryText(sql(text, 1.5, 1, 0))).toBe('1.5');
  });

  it("shows a transaction its own writes, and hides them from others' reads", async () => {
    await database.transaction(async (transaction) => {
      await addPublisher(transaction, 'pending');
      expect(await publishersNamed(transaction, 'pending')).toBe(1);
      expect(await publishersNamed(database, 'pending')).toBe(0);
      expect(await prisma(database).publisher.count({ where: { name: 'pending' } })).toBe(0);
    });
    expect(await publishersNamed(database, 'pending')).toBe(1);
  });

  it('keeps an acknowledged write when another transaction rolls back', async () => {
    const [begun, mayFail] = [signal(), signal()];
    const failing = database.transaction(async (transaction) => {
      await addPublisher(transaction, 'undone');
      begun.give();
      await mayFail.reached;
      throw new Error('refused');
    });
    await begun.reached;
    const kept = addPublisher(database, 'kept');
    setImmediate(mayFail.give);
    await expect(failing).rejects.toThrow('refused');
    await kept;
    expect([await publishersNamed(database, 'kept'), await publishersNamed(database, 'undone')]).toEqual([1, 0]);
  });

  it('fails a transaction whose work swallowed a database error', async () => {
    const work = database.transaction(async (transaction) => {
      await addPublisher(transaction, 'half');
      await failureOf(prisma(transaction).user.create({ data: { username: 'taken', password: '' } }));
    });
    expect(classifyFailure(await failureOf(work))?.kind).toBe('unique');
    expect(await publishersNamed(database, 'half')).toBe(0);
  });

  it('lets work recover from an error inside a nested transaction', async () => {
    await database.transaction(async (transaction) => {
      const data = { username: 'taken', password: '' };
      await failureOf(prisma(transaction).$transaction((nested) => nested.user.create({ data })));
      await addPublisher(transaction, 'recovered');
    });
    expect(await publishersNamed(database, 'recovered')).toBe(1);
  });

  it("keeps Prisma's own transactions whole beside ours", async () => {
    const undone = prisma(database).$transaction(async (client) => {
      await client.publisher.create({ data: { name: 'theirs' } });
      throw new Error('undo');
    });
    await Promise.all([failureOf(undone), database.transaction((transaction) => addPublisher(transaction, 'ours'))]);
    await prisma(database).author.create({ data: { name: 'nested', detail: { create: { telephone: '1' } } } });
    expect([await publishersNamed(database, 'theirs'), await publishersNamed(database, 'ours')]).toEqual([0, 1]);
    expect(await prisma(database).authorDetail.count()).toBe(1);
  });

  it('runs racing checks and writes one after another, across two connections to the database', async () => {
    const other = await connect(models, opened.url);
    const claim = (name: string, through: Database): Promise<unknown> =>
      through.transaction(async (transaction) => {
        if ((await publishersNamed(transaction, name)) === 0) await addPublisher(transaction, name);
      });
    const indexes = Array.from({ length: 100 }, (_, index) => index);
    await Promise.all(indexes.map((index) => claim(`race ${Math.floor(index / 4)}`, index % 2 ? database : other)));
    await other.close();
    expect(await prisma(database).publisher.count({ where: { name: { startsWith: 'race ' } } })).toBe(25);
  });

  it('serves reads while a burst of writers waits', async () => {
    const mayFinish = signal();
    const writers = Array.from({ length: 40 }, () => database.transaction(() => mayFinish.reached));
    expect(await publishersNamed(database, 'nobody')).toBe(0);
    mayFinish.give();
    await Promise.all(writers);
  });

  it('rolls back work that outlasts its time, and refuses its later statements', async () => {
    const hasty = await connect(models, opened.url, { transactionMs: 200 });
    let escaped: Executor | undefined;
    const stuck = hasty.transaction(async (transaction) => {
      escaped = transaction;
      await addPublisher(transaction, 'late');
      await signal().reached;
    });
    expect(classifyFailure(await failureOf(stuck))).toEqual({ kind: 'transactionTimeout' });
    const late = escaped as Executor;
    await expect(addPublisher(late, 'late')).rejects.toThrow();
    await expect(late.execute(sql(`insert into "Publisher" (name) values ('late')`))).rejects.toThrow('ended');
    await addPublisher(hasty, 'next');
    await hasty.close();
    expect(await publishersNamed(database, 'late')).toBe(0);
  });

  it("tells a listener of every statement, Prisma's too", async () => {
    const seen: string[] = [];
    const stop = database.onStatement((text) => seen.push(text.split(' ')[0] as string));
    await database.transaction(async (transaction) => {
      await addPublisher(transaction, 'heard');
      await publishersNamed(transaction, 'heard');
    });
    stop();
    await publishersNamed(database, 'heard');
    // On MySQL, Prisma reads its new row in a statement of its own.
    expect(seen.filter((word) => provider !== 'mysql' || word !== 'SELECT')).toEqual([
      'BEGIN',
      'INSERT',
      'select',
      'COMMIT',
    ]);
  });

  describe('classifies', () => {
    const twin = { kind: 'unique', table: 'User', columns: ['username'] };
    const raw = (text: string) => (executor: Executor) => executor.execute(sql(text));
    const cases: [string, (executor: Executor) => Promise<unknown>, object | undefined][] = [
      ['a taken value', raw(`insert into "User" (username, password) values ('taken', '')`), twin],
      ["Prisma's taken value", (on) => prisma(on).user.create({ data: { username: 'taken', password: '' } }), twin],
      [
        'a null',
        (on) => prisma(on).$executeRawUnsafe(sql('insert into "Publisher" (name) values (null)').sql),
        { kind: 'notNull', columns: ['name'] },
      ],
      ['a foreign key', raw(`insert into "Token" (digest, user_id) values ('d', 999)`), { kind: 'constraint' }],
      [
        "Prisma's foreign key",
        (on) => prisma(on).token.create({ data: { digest: 'd', user_id: 999 } }),
        { kind: 'constraint' },
      ],
      ['a value of the wrong type', raw(`insert into "Publisher" (id, name) values ('x', '')`), { kind: 'badValue' }],
      ['a mistake in SQL as nothing', raw('select nothing from nowhere'), undefined],
    ];

    it.each(cases)('%s, inside and outside a transaction', async (_name, work, expected) => {
      for (const error of [await failureOf(work(database)), await failureOf(database.transaction(work))]) {
        expect(error).toBeInstanceOf(Error);
        expect({ failure: classifyFailure(error) }).toMatchObject({ failure: expected });
      }
    });

    it('a key of several columns with awkward names', async () => {
      await database.execute(
        sql('create table "odd one" ("First Name" varchar(9), b varchar(9), unique ("First Name", b))'),
      );
      const insert = (): Promise<number> =>
        prisma(database).$executeRawUnsafe(sql(`insert into "odd one" values ('a)=(', 'b')`).sql);
      await insert();
      const expected = { kind: 'unique', table: 'odd one', columns: ['First Name', 'b'] };
      expect(classifyFailure(await failureOf(insert()))).toMatchObject(expected);
    });

    it("a hook's own network error as nothing", () => {
      expect(classifyFailure(Object.assign(new Error('refused'), { code: 'ECONNREFUSED' }))).toBeUndefined();
    });
  });
});
