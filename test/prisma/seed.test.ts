import { afterEach, describe, expect, it, vi } from 'vitest';
import { books } from '../../prisma/sample-data/books.js';
import seed from '../../prisma/seed.js';
import api from '../../schema/index.js';
import type { Provider } from '../../src/models/metadata.js';
import { freshDatabase, runSql } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

type App = OpenApi<Awaited<ReturnType<typeof api.open>>>;

let close: () => Promise<void>;

async function newApp(provider: Provider, env: Record<string, string> = {}): Promise<App> {
  for (const name of ['ADMIN_PASSWORD', 'SAMPLE_DATA']) vi.stubEnv(name, env[name]);
  const database = await freshDatabase(provider);
  const app = await openApi(api, database.url);
  close = () => app.close().finally(database.drop);
  return app;
}

async function printedBy(work: Promise<void>): Promise<string> {
  const log = vi.spyOn(console, 'log').mockImplementation(() => undefined);
  await work;
  const printed = log.mock.calls.join('\n');
  log.mockRestore();
  return printed;
}

async function logsIn(app: App, password: string | undefined): Promise<boolean> {
  return (await app.rest('POST', '/api/auth/token/', { json: { username: 'admin', password } })).status === 200;
}

afterEach(async () => {
  vi.unstubAllEnvs();
  await close();
});

describe.each(providers)('the seed on %s', (provider) => {
  it('makes admin and the books once, and prints a password and a token that work', async () => {
    const app = await newApp(provider);
    const printed = await printedBy(seed(app.service));
    expect(await logsIn(app, /password +(\S+)/.exec(printed)?.[1])).toBe(true);
    const token = /token +(\S+)/.exec(printed)?.[1];
    expect((await app.rest('GET', '/api/users/1/', { token })).body).toMatchObject({
      username: 'admin',
      is_staff: true,
    });

    expect(await printedBy(seed(app.service))).toBe('');
    const { body } = await app.rest('GET', '/api/books/?page_size=100');
    expect(body.count).toBe(books.length);
    expect(body.results[1]).toMatchObject({ name: '红楼梦', byline: '曹雪芹, 高鹗' });
    // The seed writes past the serializer, whose rules its rows must still meet.
    expect((await app.rest('PATCH', '/api/books/bulk/', { token, json: body.results })).body).toEqual(body.results);
  });
});

describe('the seed', () => {
  it('keeps a chosen password to itself, and leaves the books out when told to', async () => {
    const app = await newApp('sqlite', { ADMIN_PASSWORD: 'chosen in advance', SAMPLE_DATA: 'off' });
    expect(await printedBy(seed(app.service))).toBe('');
    expect(await logsIn(app, 'chosen in advance')).toBe(true);
    vi.stubEnv('SAMPLE_DATA', 'on');
    await seed(app.service);
    expect(await app.db.publisher.count()).toBe(0);
  });

  it('adds no books to a database that has rows of its own', async () => {
    const app = await newApp('sqlite', { ADMIN_PASSWORD: 'chosen in advance' });
    await app.db.publisher.create({ data: { name: 'Mine' } });
    await seed(app.service);
    expect([await app.db.user.count(), await app.db.publisher.count()]).toEqual([1, 1]);
  });

  it('leaves nothing behind when it fails half way', async () => {
    const app = await newApp('sqlite');
    await runSql(
      app.databaseUrl,
      `create trigger stop before insert on "Book" when new.name = 'Emma' begin select raise(abort, 'no'); end`,
    );
    await expect(seed(app.service)).rejects.toThrow();
    expect([await app.db.user.count(), await app.db.author.count(), await app.db.book.count()]).toEqual([0, 0, 0]);
  });

  it('names a wrong SAMPLE_DATA', async () => {
    const app = await newApp('sqlite', { SAMPLE_DATA: 'of' });
    await expect(seed(app.service)).rejects.toThrow('SAMPLE_DATA is "of". Set it to "on" or "off".');
    expect(await app.db.user.count()).toBe(0);
  });
});
