import { allowAny, define, jwtAuthentication, modelViewSet } from 'diptych';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { models } from '../../fixtures/pages/generated/models.js';
import { adminPassword, type Bookstore, openBookstore } from '../../support/bookstore.js';
import type { Client, ClientResponse, Parsed } from '../../support/client.js';
import { freshDatabase } from '../../support/databases.js';
import { openApi } from '../../support/open-api.js';
import { openRooms } from './rooms.js';

function visit(client: Client, path: string, headers: Record<string, string> = {}): Promise<ClientResponse> {
  return client.rest('GET', new URL(path, client.url).href, { headers: { Accept: 'text/html', ...headers } });
}

function linksOf({ text }: ClientResponse): string[] {
  const hrefs = [...text.matchAll(/<a [^>]*href="([^"]*)"/g)].map(([, href = '']) => href);
  return [...new Set(hrefs)].map((href) => href.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(Number(code))));
}

/** Follows every link to a page, once for each shape of address, and returns the shapes. */
async function crawl(client: Client, root: string, headers: Record<string, string> = {}): Promise<string[]> {
  const waiting = new Map([[root, root]]);
  for (const path of waiting.values()) {
    const page = await visit(client, path, headers);
    const takesOnlyWrites = page.status === 405 && page.text.includes('<form');
    const needsInput = page.status === 400 && page.text.includes('name="times"');
    expect(page.status === 200 || takesOnlyWrites || needsInput, `${path} is ${page.status}`).toBe(true);
    for (const link of linksOf(page).filter(
      (each) => each.startsWith(root) && !/[?&]format=.*&|expand=.*(&|%2C)/.test(each),
    )) {
      const shape = link.replace(/(?<=[/=])\d+|(?<=cursor=)[^&]*/g, 'N');
      if (!waiting.has(shape)) waiting.set(shape, link);
    }
  }
  return [...waiting.keys()];
}

/** Drops what only REST gives as a key, by reading `{ id }` as the id. */
function asRest(value: Parsed): Parsed {
  if (Array.isArray(value)) return value.map(asRest);
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value);
  const isKey = entries.length === 1 && ['id', 'code'].includes(entries[0]?.[0] ?? '');
  return isKey ? entries[0]?.[1] : Object.fromEntries(entries.map(([name, item]) => [name, asRest(item)]));
}

async function expectSameInGraphql(client: Client, path: string): Promise<void> {
  const link = new URL(linksOf(await visit(client, path)).find((each) => each.includes('/graphql?')) ?? '', client.url);
  const { data, errors } = await client.graphql(
    link.searchParams.get('query') ?? '',
    {},
    { path: link.href.split('?')[0] },
  );
  expect(errors).toBeUndefined();
  const { body } = await client.rest('GET', path);
  const [read] = Object.values<Parsed>(data);
  expect(asRest(read.nodes ?? read)).toEqual(body.results ?? body);
  expect(body.results ?? [body]).not.toEqual([]);
}

describe('the bookstore’s pages', () => {
  let app: Bookstore;
  let Cookie: string;
  const fromPage = { 'X-Diptych-Page': 'pasted', 'Sec-Fetch-Site': 'same-origin' };

  async function cookieFor(token: string): Promise<string> {
    const { headers } = await app.rest('POST', '/api/_login', { token, headers: fromPage });
    expect(headers.get('set-cookie')).toMatch(/path=\/api; samesite=lax; httponly/);
    return headers.get('set-cookie')?.split(';')[0] ?? '';
  }

  beforeAll(async () => {
    app = await openBookstore('sqlite', { sampleData: true });
    await app.db.comment.createMany({ data: [1, 2, 3].map((n) => ({ book_id: 1, owner_id: 1, body: `Note ${n}` })) });
    await app.db.account.create({ data: { name: 'Purse', owner_id: 1 } });
    Cookie = await cookieFor(app.adminToken);
  });
  afterAll(() => app.close());

  it('have no link that leads nowhere', async () => {
    const reached = await crawl(app, '/api/', { Cookie });
    const expected = [
      'accounts/N/',
      'users/N/',
      'publishers/N/books/',
      'books/stats/',
      'books/bulk/',
      'books/?page=N',
      'docs',
    ];
    expect(reached).toEqual(expect.arrayContaining(expected.map((path) => `/api/${path}`)));
  });

  it('keep the version in their links', async () => {
    const links = linksOf(await visit(app, '/api/v2/books/2/')).filter((link) => link.startsWith('/'));
    expect(links).toEqual(expect.arrayContaining(['/api/v2/publishers/2/', '/api/v2/authors/3/']));
    expect(links.filter((link) => !/^(\/api)?\/v2\//.test(link))).toEqual([]);
  });

  it.each([
    '/api/books/',
    '/api/books/2/?expand=publisher,comments.owner',
    '/api/v2/books/?title__icontains=THE&ordering=-price,title&page=2&page_size=3&fields=title,authors.name',
    '/api/books/?authors=1&authors=14&in_stock=true&price__gte=12&price__lte=20.5&published_on__isnull=false&unknown=1',
    '/api/books/?id__in=1,2,3&published_on__gte=1813-01-01&search=pride',
    '/api/books/?authors__age__lte=30',
    '/api/books/stats/?publisher=2',
    '/api/publishers/2/books/',
    '/api/authors/?gender=female&ordering=-age',
    '/api/comments/?book=1&page_size=2',
  ])('link %s to the same read in GraphQL', (path) => expectSameInGraphql(app, path));

  it('offer only the forms that the caller may use', async () => {
    const formsAt = async (path: string, headers = {}): Promise<string[]> =>
      [...(await visit(app, path, headers)).text.matchAll(/id="form-(\w+)"/g)].map(([, name = '']) => name);
    const reader = { Cookie: await cookieFor((await app.addUser('reader')).token) };
    expect(await formsAt('/api/books/1/')).toEqual([]);
    expect(await formsAt('/api/books/1/', { Cookie })).toEqual(['partialUpdate', 'discount', 'json', 'destroy']);
    expect(await formsAt('/api/books/999/', { Cookie })).toEqual([]);
    expect(await formsAt('/api/comments/1/', reader)).toEqual([]);
    expect(await formsAt('/api/comments/', reader)).toEqual(['create', 'json']);
    expect(await formsAt('/api/users/')).toEqual(['create', 'json']);
  });

  it('offer no deleted row as a choice', async () => {
    await app.db.publisher.createMany({ data: [{ name: 'Still here' }, { name: 'Long gone', is_delete: true }] });
    const { text } = await visit(app, '/api/books/', { Cookie });
    expect(text).toContain('Still here');
    expect(text).not.toContain('Long gone');
  });

  it('speak the caller’s language', async () => {
    expect((await visit(app, '/api/books/', { 'Accept-Language': 'zh-CN' })).text).toMatch(/<html lang="zh">.*下一页/s);
  });

  it('show a bad filter’s error beside it', async () => {
    const { status, text } = await visit(app, '/api/books/?price__gte=cheap');
    expect(status).toBe(400);
    expect(text).toMatch(/name="price__gte"[^>]*value="cheap"><div class="errors"><p>/);
  });

  it.each<[string, Record<string, string>]>([
    ['a client that is no page', {}],
    ['a form on the same origin', { 'Sec-Fetch-Site': 'same-origin', Accept: 'text/html' }],
    ['a script on a neighbouring origin', { 'X-Diptych-Page': '1', 'Sec-Fetch-Site': 'same-site' }],
    ['a script on another origin, over plain HTTP', { 'X-Diptych-Page': '1', Origin: 'http://localhost:1' }],
  ])('give the cookie no weight for %s', async (_, headers) => {
    const write = await app.rest('POST', '/api/accounts/', { json: { name: 'x' }, headers: { Cookie, ...headers } });
    expect(write.status).toBe(401);
    const login = await app.rest('POST', '/api/_login', { token: app.adminToken, headers });
    expect([login.status, login.headers.get('set-cookie')]).toEqual([403, null]);
  });

  it('give the cookie no weight in a read by another origin, or in GraphQL', async () => {
    expect((await visit(app, '/api/accounts/', { Cookie, 'Sec-Fetch-Site': 'same-site' })).status).toBe(401);
    expect(
      (await app.graphql('{ accounts { totalCount } }', {}, { headers: { Cookie, ...fromPage } })).data.accounts,
    ).toBeNull();
  });

  it('keep no password and no wrong token in the cookie', async () => {
    for (const Authorization of [`Basic ${btoa(`admin:${adminPassword}`)}`, 'Token wrong']) {
      const { status, headers } = await app.rest('POST', '/api/_login', { headers: { ...fromPage, Authorization } });
      expect([status, headers.get('set-cookie')]).toEqual([401, null]);
    }
  });

  it('leave a pasted token valid after a logout', async () => {
    const { headers } = await app.rest('DELETE', '/api/_login', { headers: { ...fromPage, Cookie } });
    expect(headers.get('set-cookie')).toMatch(/expires=Thu, 01 Jan 1970/);
    expect((await app.rest('GET', '/api/accounts/', { token: app.adminToken })).status).toBe(200);
  });

  it('include a reference with every operation and schema', async () => {
    const { body } = await app.rest('GET', '/api/openapi.json');
    const page = await visit(app, '/api/docs');
    const ids = [...page.text.matchAll(/ id="([^"]*)"/g)].map(([, id]) => id);
    const operations = Object.values<Parsed>(body.paths).flatMap((item) => Object.values<Parsed>(item));
    expect(ids).toEqual(expect.arrayContaining(operations.map(({ operationId }) => operationId)));
    expect(ids).toEqual(expect.arrayContaining(linksOf(page).flatMap((link) => /^#(.*)/.exec(link)?.[1] ?? [])));
  });
});

describe('the reference of a large API', () => {
  it('is an index, which leads to a small page for each resource and schema', async () => {
    const { serializer, createApi } = define(models);
    const api = createApi({ permissions: [allowAny], graphql: false });
    api.register('rooms', modelViewSet(serializer('Room', { fields: ['code', 'within'] })));
    const bookings = modelViewSet(serializer('Booking', { fields: ['room', 'hour'] }));
    for (let number = 1; number <= 420; number++) api.register(`bookings_${number}`, bookings);
    const database = await freshDatabase('sqlite', 'pages');
    const app = await openApi(api, database.url);
    onTestFinished(() => app.close().finally(database.drop));

    const index = await visit(app, '/api/docs');
    expect(linksOf(index)).toEqual(expect.arrayContaining(['/api/docs?resource=rooms', '/api/docs?page=2']));
    expect(linksOf(await visit(app, '/api/docs?page=2'))).toContain('/api/docs?resource=bookings_420');
    const resource = await visit(app, '/api/docs?resource=bookings_420');
    expect(resource.text).toContain('id="bookings_420_create"');
    for (const link of linksOf(resource).filter((each) => each.includes('#schema-'))) {
      const [path, id] = link.split('#');
      expect((path ? await visit(app, path) : resource).text).toContain(`id="${id}"`);
    }
    expect((await visit(app, '/api/docs?schema=Room')).text).toContain('id="schema-Room"');
    expect((await visit(app, '/api/docs?resource=none&schema=constructor&page=x')).text).toContain('id="resources"');
    expect(Math.max(index.text.length, resource.text.length)).toBeLessThan(150_000);
  });
});

describe('the pages of an application without users', () => {
  it('work under a mount path, with text and composite keys', async () => {
    const app = await openRooms({ prefix: '/rest' }, { mountPath: '/shop' });
    onTestFinished(app.close);
    const expected = ['rooms/a%2Fb%2Ec/', 'bookings/den,9/', 'rooms/den/bookings/', 'rooms/greet/', 'echo/'];
    expect(await crawl(app, '/shop/rest/')).toEqual(
      expect.arrayContaining(expected.map((path) => `/shop/rest/${path}`)),
    );
    expect((await visit(app, '/shop/rest/rooms/')).text).not.toContain('id="login"');
    for (const path of [
      'rooms/?within=a/b.c',
      'bookings/den,9/',
      'bookings/?hour__range=1,9',
      'rooms/greet/?times=2',
    ]) {
      await expectSameInGraphql(app, `${app.url}/rest/${path}`);
    }
  });

  it('leave out what is turned off, and take a pasted token where there is no login', async () => {
    const authenticators = [jwtAuthentication({ secret: 'a secret that is at least 32 bytes long' })];
    const app = await openRooms({ graphql: false, openApi: false, apiRoot: false, authenticators });
    onTestFinished(app.close);
    const page = await visit(app, '/api/rooms/');
    expect(page.status).toBe(200);
    expect(linksOf(page).filter((link) => /graphql|docs|^\/api\/$/.test(link))).toEqual([]);
    expect(page.text).toMatch(/data-scheme="Bearer".*name="token"/s);
  });
});
