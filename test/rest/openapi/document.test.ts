import { Validator } from '@seriousme/openapi-schema-validator';
import { acceptHeaderVersioning, queryVersioning } from 'diptych';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { adminPassword, type Bookstore, openBookstore } from '../../support/bookstore.js';
import type { Client, Parsed } from '../../support/client.js';
import { png } from '../../support/images.js';
import { openRooms } from '../pages/rooms.js';
import { Conformance } from './conforms.js';

/** Checked by a validator that is not ours, before anything else is asked of it. */
async function conformanceOf(client: Client, path = '/api/openapi.json'): Promise<Conformance> {
  const { body } = await client.rest('GET', path);
  const validator = new Validator();
  expect(await validator.validate(structuredClone(body))).toEqual({ valid: true });
  expect(validator.version).toBe('3.1');
  validator.resolveRefs();
  const api = new Conformance(client, body);
  expect(new Set(api.operationIds).size).toBe(api.operationIds.length);
  return api;
}

describe('the bookstore’s OpenAPI document', () => {
  let app: Bookstore;
  let api: Conformance;
  let token: string;
  beforeAll(async () => {
    app = await openBookstore('sqlite', { sampleData: true });
    api = await conformanceOf(app);
    token = app.adminToken;
  });
  afterAll(() => app.close());

  async function walk(list: string, make: (n: number) => object, change: object, soft: boolean): Promise<void> {
    const { body } = await api.exchange(`POST ${list}`, 201, { token, json: make(0) });
    const row = `${list}${body.id}/`;
    await api.exchange(`GET ${list}`, 200, { token });
    await api.exchange(`GET ${row}`, 200, { token });
    await api.exchange(`PUT ${row}`, 200, { token, json: make(1) });
    await api.exchange(`PATCH ${row}`, 200, { token, json: change });
    await api.exchange(`DELETE ${row}`, 204, { token });
    await api.exchange(`GET ${row}`, 404, { token });
    if (!soft) return;
    await api.exchange(`POST ${row}restore/`, 200, { token });
    await api.exchange(`GET ${list}export/?format=jsonl&ordering=name&fields=id`, 200);
    const made = await api.exchange(`POST ${list}bulk/`, 201, { token, json: [make(2), make(3)] });
    const ids = made.body.map(({ id }: Parsed) => id);
    await api.exchange(`PATCH ${list}bulk/`, 200, { token, json: ids.map((id: number) => ({ id, ...change })) });
    await api.exchange(`DELETE ${list}bulk/`, 204, { token, json: ids });
  }

  it('describes what every operation takes and returns', async () => {
    const book = (n: number): object => ({
      name: `Book ${n}`,
      price: '1.50',
      authors: [1, { id: 2 }],
      published_on: null,
    });
    await walk('/api/publishers/', (n) => ({ name: `House ${n}` }), { address: '' }, true);
    await walk(
      '/api/authors/',
      (n) => ({ name: `Writer ${n}`, gender: 'female', detail: { telephone: '1' } }),
      { detail: null },
      true,
    );
    await walk('/api/books/', (n) => ({ ...book(n), publisher: 1 }), { price: 2 }, true);
    await walk(
      '/api/publishers/3/books/',
      (n) => ({ ...book(n), ...(n === 1 && { publisher: 3 }) }),
      { in_stock: false },
      true,
    );
    await walk('/api/comments/', (n) => ({ book: 1, body: `Note ${n}` }), { body: 'Changed' }, false);
    await walk('/api/accounts/', (n) => ({ name: `Purse ${n}` }), { balance: '-1.00' }, false);
    for (const list of ['/api/books/', '/api/publishers/1/books/']) {
      await api.exchange(`POST ${list}1/discount/`, 200, { token, json: { percent: 10 } });
      await api.exchange(`GET ${list}stats/?price__gte=999`, 200);
      await api.exchange(`GET ${list}aggregate/?group_by=publisher,published_on__year&measures=count,price__avg`, 200);
    }
    await api.exchange('GET /api/authors/aggregate/?group_by=gender&measures=age__sum,age__max', 200);
    await api.exchange('POST /api/users/', 201, {
      json: { username: 'ann', password: 'long enough', re_password: 'long enough' },
    });
    await api.exchange('GET /api/users/', 200, { token });
    await api.exchange('GET /api/users/1/?expand=accounts', 200, { token });
    const login = await api.exchange('POST /api/auth/token/', 200, {
      json: { username: 'admin', password: adminPassword },
    });
    await api.exchange('POST /api/auth/token/revoke/', 200, { token: login.body.token });
    expect(api.operationIds.filter((id) => !api.seen.has(id) && !id.endsWith('_events'))).toEqual([]);
  });

  it('describes filters, expansions and uploads', async () => {
    await app.db.comment.create({ data: { book_id: 2, owner_id: 1, body: 'Long.' } });
    await api.exchange(
      'GET /api/books/?expand=publisher.books,comments.owner&id__in=1,2&ordering=-price&page_size=5',
      200,
    );
    await api.exchange('GET /api/books/?authors=1&authors=2&published_on__isnull=false&search=pride&page=last', 200);
    await api.exchange('GET /api/accounts/?limit=1&offset=0', 200, { token });
    const body = new FormData();
    body.set('img', new Blob([png]), 'cover.png');
    expect((await api.exchange('PATCH /api/books/3/', 200, { token, body })).body.img).toMatch(/^http/);
    expect(api.document.paths['/api/books/'].post.requestBody.content).toHaveProperty(['multipart/form-data']);
    expect(api.document.components.schemas.BookInput.properties.img.format).toBe('binary');
  });

  it('describes the failures', async () => {
    const reader = await app.addUser('reader');
    await api.exchange('POST /api/authors/', 400, { token, json: { age: -1, detail: {} } });
    await api.exchange('POST /api/publishers/bulk/', 400, { token, json: [{ name: 'Good' }, {}, 5] });
    await api.exchange('POST /api/publishers/bulk/', 400, { token, json: {} });
    await api.exchange('POST /api/books/', 400, { token, body: '{', headers: { 'Content-Type': 'application/json' } });
    await api.exchange('GET /api/books/?price__gte=x', 400);
    await api.exchange('GET /api/accounts/', 401);
    await api.exchange('DELETE /api/books/1/', 403, { token: reader.token });
    await api.exchange('GET /api/books/?page=99', 404);
    await api.exchange('DELETE /api/publishers/1/', 409, { token });
    await api.exchange('PATCH /api/books/1/', 412, { token, json: {}, headers: { 'If-Match': '"old"' } });
    await api.exchange('POST /api/books/', 415, { token, body: 'x', headers: { 'Content-Type': 'text/x-unknown' } });
    const headers = { 'Idempotency-Key': 'once' };
    await api.exchange('POST /api/accounts/', 201, { token, json: { name: 'one' }, headers });
    await api.exchange('POST /api/accounts/', 422, { token, json: { name: 'two' }, headers });
  });

  it('describes an event', async () => {
    const stream = await fetch(`${app.url}/api/publishers/events/`);
    await app.rest('POST', '/api/publishers/', { token, json: { name: 'Watched' } });
    let text = '';
    for await (const chunk of stream.body?.pipeThrough(new TextDecoderStream()) ?? []) {
      text += chunk;
      if (/^data: .*\n/m.test(text)) break;
    }
    const { schema } = api.document.paths['/api/publishers/events/'].get.responses[200].content['text/event-stream'];
    expect(api.problems(schema.$ref, JSON.parse(/^data: (.*)/m.exec(text)?.[1] ?? ''))).toBe('');
  });

  it('keeps reading and writing apart', () => {
    const { User, UserInput, BookInput, BookPatch } = api.document.components.schemas;
    expect(User.properties).not.toHaveProperty('password');
    expect(Object.keys(UserInput.properties)).toEqual(['username', 'email', 'password', 're_password']);
    expect(BookInput.required).toEqual(['name', 'price', 'publisher', 'authors']);
    expect(BookPatch.required).toBeUndefined();
    const problems = api.problems('#/components/schemas/BookInput', {
      name: 'x',
      price: '1',
      publisher: '1',
      authors: [],
    });
    expect(problems).toMatch(
      /name must NOT have fewer than 2.*publisher must be integer.*authors must NOT have fewer than 1/,
    );
  });

  it('says which operations need a login', () => {
    const { paths, components } = api.document;
    expect(Object.keys(components.securitySchemes)).toEqual(['token', 'basic']);
    expect(paths['/api/books/'].get.security).toEqual([{}, { token: [] }, { basic: [] }]);
    expect(paths['/api/books/'].post.security).toEqual([{ token: [] }, { basic: [] }]);
    expect(paths['/api/users/'].post.security).toContainEqual({});
    expect(paths['/api/users/'].get.security).not.toContainEqual({});
  });

  it('has a document for each version', async () => {
    const second = await conformanceOf(app, '/api/v2/openapi.json');
    await second.exchange('GET /api/v2/books/?title__icontains=e&ordering=title', 200);
    await second.exchange('PATCH /api/v2/books/4/', 200, { token, json: { title: 'Renamed' } });
    const { body } = await app.rest('GET', '/api/books/4/');
    expect(second.problems('#/components/schemas/Book', body)).toMatch(/title/);
  });
});

describe('another application’s OpenAPI document', () => {
  it('describes text and composite keys, nested lists, query inputs and views', async () => {
    const app = await openRooms();
    onTestFinished(app.close);
    const api = await conformanceOf(app);
    await api.exchange('GET /api/rooms/?expand=within', 200);
    const json = {
      code: 'new',
      extras: [1, { a: null }],
      serial: '9007199254740993',
      lamps: [{ watts: 5 }],
      within: null,
    };
    const { body } = await api.exchange('POST /api/rooms/', 201, { json });
    await api.exchange('PUT /api/rooms/new/', 200, { json: { lamps: [{ id: body.lamps[0].id }, { watts: 9 }] } });
    await api.exchange('PATCH /api/rooms/new/', 400, { json: { lamps: [{ watts: 0 }] } });
    await api.exchange('GET /api/rooms/greet/?times=2', 200);
    await api.exchange('GET /api/bookings/den,9/', 200);
    await api.exchange('GET /api/rooms/den/bookings/?hour__range=1,10', 200);
    await api.exchange('POST /api/rooms/den/bookings/', 201, { json: { hour: 11 } });
    await api.exchange('POST /api/echo/', 200, { json: [1] });
    expect(api.document.components.securitySchemes).toEqual({});
    expect(JSON.stringify(api.document)).not.toContain('Idempotency-Key');
  });

  it('follows the prefix, the mount path and the place of the version', async () => {
    const versions = ['v1', 'v2'];
    const byQuery = await openRooms(
      { prefix: '/rest', versions, versioning: queryVersioning() },
      { mountPath: '/shop' },
    );
    const byHeader = await openRooms({ versions, versioning: acceptHeaderVersioning(), openApi: { title: 'Rooms' } });
    onTestFinished(async () => void (await Promise.all([byQuery.close(), byHeader.close()])));
    const { document } = await conformanceOf(byQuery, '/rest/openapi.json?version=v2');
    expect(document.servers).toEqual([{ url: '/shop' }]);
    expect(document.paths['/rest/rooms/'].get.parameters[0]).toMatchObject({ name: 'version', required: true });
    const { body } = await byHeader.rest('GET', '/api/openapi.json', {
      headers: { Accept: 'application/json; version=v2' },
    });
    expect(body.info).toEqual({ title: 'Rooms', version: 'v2' });
    expect(body.paths['/api/rooms/'].get.responses[200].content).toHaveProperty(['application/json; version=v2']);
  });
});
