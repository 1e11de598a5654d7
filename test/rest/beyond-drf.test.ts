import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import type { ClientResponse, Parsed } from '../support/client.js';
import { png } from '../support/images.js';
import { providers } from '../support/services.js';

describe.each(providers)('the bookstore beyond DRF, on %s', (provider) => {
  let store: Bookstore;
  let ann: { id: number; token: string };

  const asAdmin = (method: string, path: string, json?: unknown): Promise<ClientResponse> =>
    store.rest(method, `/api/${path}`, { token: store.adminToken, json });
  const read = async (path: string, token?: string): Promise<Parsed> =>
    (await store.rest('GET', `/api/${path}`, { token })).body;
  const book = (name: string, changes: object = {}): object => ({
    name,
    price: '5',
    publisher: 1,
    authors: [1, 2],
    ...changes,
  });

  beforeAll(async () => {
    store = await openBookstore(provider);
    ann = await store.addUser('ann');
    await asAdmin('POST', 'publishers/', { name: 'Penguin' });
    await asAdmin('POST', 'authors/bulk/', [{ name: 'Ann' }, { name: 'Bob' }]);
    await asAdmin('POST', 'books/', book('Emma'));
    await store.rest('POST', '/api/comments/', { token: ann.token, json: { book: 1, body: 'Good.' } });
    await store.rest('POST', '/api/accounts/', { token: ann.token, json: { name: 'Savings' } });
  });
  afterAll(() => store.close());

  it('counts every value of a list parameter that is repeated', async () => {
    const names = async (path: string): Promise<string[]> => (await read(path)).results.map(({ name }) => name);
    expect(await names('authors/?ordering=-name&ordering=id')).toEqual(['Bob', 'Ann']);
    expect(await names('books/?id__in=1&id__in=8,9&id__in=')).toEqual(['Emma']);
    expect(await names('books/?id__in=7&id__in=8')).toEqual([]);
  });

  it('narrows and expands, on writes too', async () => {
    expect(await read('books/1/?fields=name&fields=authors.name')).toEqual({
      name: 'Emma',
      authors: [{ name: 'Ann' }, { name: 'Bob' }],
    });
    expect(await read('books/1/?expand=publisher,comments.owner')).toMatchObject({
      publisher: { name: 'Penguin' },
      comments: [{ book: 1, owner: { username: 'ann', email: null, is_staff: null } }],
    });
    expect((await asAdmin('PATCH', 'books/1/?fields=price', { price: '-0' })).body).toEqual({ price: '0.00' });
  });

  it('changes nothing when the selection is wrong', async () => {
    expect((await asAdmin('PATCH', 'books/1/?fields=nothing', { name: 'Changed' })).status).toBe(400);
    expect((await read('books/1/')).name).toBe('Emma');
  });

  it('reads reverse relations only on request, and accounts only for their owner', async () => {
    expect(await read('publishers/1/')).not.toHaveProperty('books');
    expect((await read('authors/1/?expand=books')).books[0].name).toBe('Emma');
    const path = 'comments/1/?expand=owner.accounts';
    expect((await read(path, ann.token)).owner).toMatchObject({ is_staff: false, accounts: [{ name: 'Savings' }] });
    expect((await read(path, store.adminToken)).owner).toMatchObject({ is_staff: false, accounts: [] });
  });

  it('takes back by PUT what GET gave, with an image and with no live author', async () => {
    const author = (await asAdmin('POST', 'authors/', { name: 'Brief' })).body.id;
    const path = `books/${(await asAdmin('POST', 'books/', book('Covered', { authors: [author] }))).body.id}/`;
    const body = new FormData();
    body.set('img', new Blob([new Uint8Array(png)]), 'cover.png');
    expect((await store.rest('PATCH', `/api/${path}`, { token: store.adminToken, body })).body.img).toMatch(/\.png$/);
    const expanded = await read(`${path}?expand=publisher,comments`);
    expect((await asAdmin('PUT', `${path}?expand=publisher,comments`, expanded)).body).toEqual(expanded);
    await asAdmin('DELETE', `authors/${author}/`);
    const orphaned = await read(path);
    expect((await asAdmin('PUT', path, orphaned)).body).toEqual({ ...orphaned, authors: [] });
    const refused = await asAdmin('PATCH', 'books/1/', { img: orphaned.img, authors: [] });
    expect(Object.keys(refused.body)).toEqual(['img', 'authors']);
  });

  it('writes in bulk, all or nothing', async () => {
    const refused = await asAdmin('POST', 'books/bulk/', [book('Twin'), book('Twin'), book('x')]);
    expect([refused.status, refused.body]).toEqual([
      400,
      [{}, { name: [expect.any(String)] }, { name: ['name is too short'] }],
    ]);
    const made = await asAdmin('POST', 'books/bulk', [book('Twin'), book('Other')]);
    const ids = made.body.map(({ id }: { id: number }) => id);
    const changed = await asAdmin('PATCH', 'books/bulk/?fields=price', [{ id: ids[1], price: '7' }]);
    const deleted = await asAdmin('DELETE', 'books/bulk/', ids);
    expect([made.status, changed.body, deleted.status, deleted.text]).toEqual([201, [{ price: '7.00' }], 204, '']);
    expect((await asAdmin('POST', `books/${ids[0]}/restore/`)).body.name).toBe('Twin');
  });

  it('repeats the first response for an Idempotency-Key', async () => {
    const request = { token: ann.token, json: { book: 1, body: 'Once.' }, headers: { 'Idempotency-Key': 'k' } };
    const [first, again] = [
      await store.rest('POST', '/api/comments/', request),
      await store.rest('POST', '/api/comments/', request),
    ];
    const seen = ({ status, text, headers }: ClientResponse): unknown[] => [
      status,
      text,
      headers.get('location'),
      headers.get('etag'),
    ];
    expect(seen(again)).toEqual(seen(first));
    expect([first, again].map(({ headers }) => headers.get('idempotent-replayed'))).toEqual([null, 'true']);
  });

  it("still follows DRF in narrowing a lookup by the list's filters", async () => {
    expect((await asAdmin('GET', 'books/1/?in_stock=true')).status).toBe(200);
    expect((await asAdmin('GET', 'books/1/?price__gte=x')).status).toBe(400);
    expect((await asAdmin('DELETE', 'books/1/?search=nothing')).status).toBe(404);
  });

  it('still follows DRF in refusing blanks and fractions that look harmless', async () => {
    for (const query of ['authors=', 'price__gte=%20'])
      expect((await asAdmin('GET', `books/?${query}`)).status).toBe(400);
    expect((await asAdmin('PATCH', 'books/1/', { publisher: '1.0' })).status).toBe(400);
    expect(Object.keys((await asAdmin('PATCH', 'authors/1/', { detail: '' })).body)).toEqual(['detail']);
  });

  it('is right where DRF slips', async () => {
    expect((await asAdmin('GET', `books/${'9'.repeat(25)}/`)).status).toBe(404);
    expect((await read('books/?search=ann bob&name=Emma')).count).toBe(1);
    expect(Object.keys(await read('authors/?age=30.5'))).toEqual(['age']);
    for (const publisher of [1.5, true]) {
      expect(Object.keys((await asAdmin('PATCH', 'books/1', { publisher })).body)).toEqual(['publisher']);
    }
  });

  it('responds in Chinese on request', async () => {
    const { body } = await store.rest('GET', '/api/books/?page=99', { headers: { 'Accept-Language': 'zh-CN' } });
    expect(body.detail).toMatch(/\p{Script=Han}/u);
  });
});
