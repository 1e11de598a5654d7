import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { action, allowAny, modelViewSet } from 'diptych';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { createApi, serializer } from '../../schema/base.js';
import bookstore from '../../schema/index.js';
import { signal } from '../store/database/support.js';
import { type Bookstore, type ClientResponse, type OpenApi, openApi, openBookstore } from '../support/bookstore.js';
import { png } from '../support/images.js';
import { startProxy } from '../support/proxy.js';
import { providers, temporaryFolder } from '../support/services.js';

type Db = Bookstore['db'];

describe.each(providers)('a write on %s', (provider) => {
  let store: Bookstore;
  let hooked: OpenApi;
  let hook: (context: { readonly db: Db }) => Promise<unknown>;
  let effects: number;
  let where: { id: number };

  beforeAll(async () => {
    store = await openBookstore(provider);
    const publishers = serializer('Publisher', { fields: ['id', 'name'] });
    const api = createApi().register(
      'publishers',
      modelViewSet(publishers, {
        permissions: [allowAny],
        actions: {
          rename: action({
            detail: true,
            run: async ({ save }, context) => {
              context.afterCommit(() => effects++);
              await hook(context);
              return save({ name: 'After' });
            },
          }),
        },
      }),
    );
    hooked = await openApi(api, store.databaseUrl, { limits: { transactionMs: 1000 } });
  });
  beforeEach(async () => {
    effects = 0;
    where = { id: (await store.db.publisher.create({ data: { name: 'Before' } })).id };
  });
  afterAll(() => hooked.close().finally(store.close));

  const post = (): Promise<ClientResponse> => hooked.rest('POST', `/api/publishers/${where.id}/rename/`);
  const outcome = async (): Promise<object> => ({
    name: (await store.db.publisher.findUniqueOrThrow({ where })).name,
    effects,
  });

  it('is undone when its hook outlasts transactionMs, and stores nothing once the hook wakes', async () => {
    const [mayWake, done] = [signal(), signal()];
    hook = async (context) => {
      await mayWake.reached;
      await context.db.publisher.update({ where, data: { name: 'Too late' } }).finally(done.give);
    };
    expect((await post()).text).toContain('transactionMs');
    mayWake.give();
    await done.reached;
    expect(await outcome()).toEqual({ name: 'Before', effects: 0 });
  });

  it('is not acknowledged when its hook has swallowed a database error', async () => {
    hook = ({ db }) => db.token.create({ data: { digest: 'd', user_id: 999 } }).catch(() => null);
    expect((await post()).status).toBe(409);
    expect(await outcome()).toEqual({ name: 'Before', effects: 0 });
  });

  // SQLite's one writer cannot be overtaken, and has no connection to lose.
  if (provider === 'sqlite') return;

  it.each([
    [2, 200, { name: 'After', effects: 1 }],
    [Number.POSITIVE_INFINITY, 409, { name: 'Before', effects: 0 }],
  ])('that meets %d conflicts returns %i, and runs its effect at most once', async (conflicts, status, expected) => {
    let met = 0;
    // On MySQL a second attempt locks its row, so that no other write can overtake it. The error is a deadlock's.
    hook = async ({ db }) =>
      met++ < conflicts &&
      (provider === 'mysql' && met > 1
        ? db.$executeRaw`signal sqlstate '40001' set mysql_errno = 1213`
        : store.db.publisher.update({ where, data: { address: `${met}` } }));
    expect([(await post()).status, await outcome()]).toEqual([status, expected]);
  });

  it('keeps its upload when its commit gets no response', async () => {
    const [proxy, mediaRoot] = [await startProxy(store.databaseUrl), temporaryFolder()];
    const cutOff = await openApi(bookstore, proxy.url, { mediaRoot });
    onTestFinished(cutOff.close);
    const { id } = await store.db.book.create({ data: { name: 'Covered', price: 1, publisher_id: where.id } });
    const body = new FormData();
    body.set('img', new Blob([png]), 'cover.png');
    cutOff.service.runtime.database.onStatement((sql) => sql === 'COMMIT' && proxy.refuse());
    const { status } = await cutOff.rest('PATCH', `/api/books/${id}/`, { token: store.adminToken, body });
    expect([status, readdirSync(join(mediaRoot, 'books')).length]).toEqual([503, 1]);
  });
});
