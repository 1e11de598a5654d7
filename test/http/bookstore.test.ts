import { readdirSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, type ClientResponse, openBookstore } from '../support/bookstore.js';
import { png } from '../support/images.js';
import { temporaryFolder } from '../support/services.js';

const mediaRoot = temporaryFolder();
const messages = { en: { notFound: 'No such thing.' }, fr: { maxLength: '{maxLength} au plus.' } };
let store: Bookstore;

beforeAll(async () => {
  store = await openBookstore('sqlite', { mediaRoot, messages });
  await store.db.publisher.create({ data: { name: 'Penguin' } });
  await store.db.author.create({ data: { name: 'Austen' } });
  return () => store.close();
});

function post(path: string, body: BodyInit, type?: string): Promise<ClientResponse> {
  return store.rest('POST', path, { token: store.adminToken, body, headers: type ? { 'Content-Type': type } : {} });
}

const bytes = (text: string, encoding: BufferEncoding): BodyInit => new Uint8Array(Buffer.from(text, encoding));

describe('charsets', () => {
  const query = 'mutation { createPublisher(input: { name: "水浒" }) { name } }';

  it('gives UTF-16, a byte-order mark and GBK the result of UTF-8', async () => {
    const responses = [
      await post('/api/publishers/', bytes('\ufeff{"name": "水浒"}', 'utf16le'), 'application/json'),
      await post('/api/publishers/', '\ufeff{"name": "水浒"}', 'application/json'),
      await post('/api/publishers/', 'name=%CB%AE%E4%B0', 'application/x-www-form-urlencoded; charset=GBK'),
    ];
    const graphql = await post('/graphql', bytes(`\ufeff${JSON.stringify({ query })}`, 'utf16le'), 'application/json');
    expect([...responses.map(({ body }) => body), graphql.body.data.createPublisher].map(({ name }) => name)).toEqual(
      Array(4).fill('水浒'),
    );
  });

  it('stores nothing garbled', async () => {
    const before = await store.db.publisher.count();
    const responses = [
      await post('/api/publishers/', bytes('{"name": "café"}', 'latin1'), 'application/json'),
      await post(
        '/graphql',
        bytes(JSON.stringify({ query: query.replace('水浒', 'café') }), 'latin1'),
        'application/json',
      ),
      await store.rest('GET', '/api/publishers/?search=caf%E9'),
    ];
    for (const response of responses)
      expect(response).toMatchObject({ status: 400, text: expect.stringContaining('UTF-8') });
    expect(await store.db.publisher.count()).toBe(before);
  });
});

it.each([
  ['bodyBytes', 413, JSON.stringify('x'.repeat(2_500_000))],
  ['jsonDepth', 400, '['.repeat(100_000)],
  ['fields', 400, JSON.stringify(Object.fromEntries(Array.from({ length: 1001 }, (_, index) => [index, 1])))],
  ['listItems', 400, JSON.stringify(Array(1001).fill(1))],
])('names the limit %s on both surfaces', async (limit, status, value) => {
  const expected = { status, text: expect.stringContaining(limit) };
  expect(await post('/api/publishers/', `{"name": ${value}}`, 'application/json')).toMatchObject(expected);
  const request = `{"query": "{ __typename }", "variables": {"a": ${value}}}`;
  expect(await post('/graphql', request, 'application/json')).toMatchObject(expected);
});

describe('uploads', () => {
  function book(name: string, content: Uint8Array, file = 'cover.png'): FormData {
    const form = new FormData();
    for (const [key, value] of Object.entries({ name, price: '1', publisher: '1', authors: '1' })) form.set(key, value);
    form.set('img', new File([new Uint8Array(content)], file));
    return form;
  }

  const stored = (): unknown[] =>
    readdirSync(mediaRoot, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());

  it('keeps a large image whole, under a name of its own', async () => {
    const large = Buffer.concat([png, Buffer.alloc(6_000_000, '\r\n--')]);
    const { body } = await post('/api/books/', book('Emma', large, '../../封面.PNG'));
    expect(body.img).toMatch(/\/media\/books\/[\da-f]{24}\.png$/);
    expect(large.equals(Buffer.from(await (await fetch(body.img)).arrayBuffer()))).toBe(true);
  });

  it('leaves no file behind a refusal', async () => {
    await post('/api/books/', book('Twin', png));
    const before = stored();
    const refusals = [
      await post('/api/books/', book('x', png)),
      await post('/api/books/', book('Twin', png)),
      await post('/api/books/', book('Other', Buffer.from('no image'))),
      await post('/api/books/', book('Other', Buffer.concat([png, Buffer.alloc(10_000_000)]))),
      await store.rest('POST', '/api/books/', { body: book('Other', png) }),
    ];
    expect(refusals.map(({ status }) => status)).toEqual([400, 400, 400, 413, 401]);
    expect(stored()).toEqual(before);
  });
});

describe('messages', () => {
  async function errorsIn(language: string): Promise<unknown> {
    const request = { token: store.adminToken, headers: { 'Accept-Language': language } };
    const input = { name: '', address: 'x'.repeat(256) };
    const { body } = await store.rest('POST', '/api/publishers/', { ...request, json: input });
    const query = 'mutation ($input: PublisherCreateInput!) { createPublisher(input: $input) { id } }';
    expect((await store.graphql(query, { input }, request)).errors[0].extensions.detail).toEqual(body);
    return body;
  }

  it('follow Accept-Language on both surfaces, and fall back to English', async () => {
    expect(await errorsIn('zh-CN,en;q=0.5')).toEqual({ name: ['此项不能留空。'], address: ['太长：长度至多为 255。'] });
    expect(await errorsIn('fr')).toEqual({ name: ['This cannot be left blank.'], address: ['255 au plus.'] });
    expect(await errorsIn('de')).toEqual(await errorsIn('en'));
  });

  it('can be replaced for the application and for a field', async () => {
    expect((await store.rest('GET', '/api/books/0/')).body).toEqual({ detail: 'No such thing.' });
    const request = { token: store.adminToken, json: { name: 'x' }, headers: { 'Accept-Language': 'zh' } };
    expect((await store.rest('POST', '/api/books/', request)).body.name).toEqual(['name is too short']);
  });
});
