import { symlinkSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { diskStorage, field, isAuthenticated, modelViewSet } from 'diptych';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openApi } from '../support/open-api.js';
import { providers, temporaryFolder } from '../support/services.js';
import {
  cabinet,
  documentSerializer,
  documents,
  form,
  isOwner,
  openCabinet,
  policy,
  serializer,
  unsigned,
  wait,
} from './support.js';

const owned = { policies: [policy('Document', { scope: isOwner, softDelete: 'deleted' })] };
const openOwned = (provider = 'sqlite') => openCabinet(provider, { documents: documents() }, owned);
const OWNER_ONLY = [200, 404, 404];
const NOBODY = [404, 404, 404];
const ANYONE = [200, 200, 200];

describe.each(providers)('on %s', (provider) => {
  it('serves a private file to who may read its row, or by a signed URL until that expires', async () => {
    const app = await openOwned(provider);
    const { file } = await app.upload();
    expect(await app.statuses(file)).toEqual(ANYONE);
    expect(await app.statuses(unsigned(file))).toEqual(OWNER_ONLY);
    wait(1799);
    expect((await app.rest('GET', file)).text).toBe('secret');
    wait(1802);
    expect(await app.statuses(file)).toEqual(OWNER_ONLY);
    await app.rest('DELETE', '/api/documents/1/', { token: '1' });
    expect(await app.statuses(file)).toEqual(NOBODY);
  });

  it('hides a file that was stored before its column turned private, also once it is replaced', async () => {
    const app = await openOwned(provider);
    app.put('old/a b.txt', 'b.txt', 'public.txt');
    await app.db.document.createMany({ data: [{ file: 'old/a b.txt', preview: 'public.txt' }, { file: './b.txt' }] });
    expect(await app.statuses('/media/old/a%20b.txt')).toEqual(OWNER_ONLY);
    expect(await app.statuses('/media/b.txt')).toEqual(OWNER_ONLY);
    expect(await app.statuses('/media/public.txt')).toEqual(ANYONE);
    const { body } = await app.rest('GET', '/api/documents/1/', { token: '1' });
    expect([await app.statuses(body.file), body.preview]).toEqual([ANYONE, `${app.url}/media/public.txt`]);
    await app.rest('PATCH', '/api/documents/1/', { token: '1', body: form() });
    expect(await app.statuses('/media/old/a%20b.txt')).toEqual(NOBODY);
    expect(app.kept('private.files/old/a b.txt')).toHaveLength(1);
  });

  it('follows a relation to a model without a viewset', async () => {
    const fields = { id: true, documents: field.nested(() => shown) };
    const shown = documentSerializer();
    const folders = modelViewSet(serializer('Folder', { fields }), { scope: isOwner });
    const app = await openCabinet(provider, { folders });
    app.put('a.txt');
    await app.db.folder.create({ data: { documents: { create: { file: 'a.txt' } } } });
    expect(await app.statuses('/media/a.txt')).toEqual(OWNER_ONLY);
  });
});

const ownerOnly = { hasObjectPermission: (row, { user }) => row.owner_id === user?.id };

it.each([
  ['a permission', { permissions: [isAuthenticated] }, [200, 200, 404]],
  ['an object permission', { permissions: [ownerOnly], actions: { list: false } }, OWNER_ONLY],
  ["a viewset's scope", { scope: isOwner }, OWNER_ONLY],
  ['canRead', { serializer: documentSerializer({ private: true, canRead: isOwner }) }, OWNER_ONLY],
  ['writeOnly', { serializer: documentSerializer({ private: true, writeOnly: true }) }, NOBODY],
  ['a viewset that cannot read', { actions: { list: false, retrieve: false } }, NOBODY],
  ['authenticators', { authenticators: [], scope: isOwner }, NOBODY],
])('obeys %s', async (_name, options, expected) => {
  const app = await openCabinet('sqlite', { documents: documents(options) });
  app.put('private.files/a.txt');
  await app.db.document.create({ data: { file: 'private.files/a.txt' } });
  expect(await app.statuses('/media/private.files/a.txt')).toEqual(expected);
});

it("gives the rules the request's state", async () => {
  const app = await openCabinet('sqlite', {
    documents: documents({ scope: ({ state }) => ({ owner_id: state.tenant }) }),
  });
  const url = unsigned((await app.upload()).file);
  const status = async (tenant) => (await app.rest('GET', url, { headers: { 'x-tenant': tenant } })).status;
  expect([await status('1'), await status('2')]).toEqual([200, 404]);
});

it('signs the URL of a computed field that is private', async () => {
  const link = field.computed(field.file({ private: true }), { needs: { file: true }, get: ({ file }) => file });
  const shown = serializer('Document', { fields: { file: field.file({ private: true }), link } });
  const app = await openCabinet('sqlite', { documents: documents({ serializer: shown }) }, owned);
  expect(await app.statuses((await app.upload()).link)).toEqual(ANYONE);
});

it('takes a private upload in GraphQL, under a tag from before the URL changed', async () => {
  const app = await openOwned();
  await app.upload();
  const { _etag } = (await app.graphql('{ document(id: 1) { _etag } }', {}, { token: '1' })).data.document;
  wait(4000);
  const query =
    'mutation ($file: Upload, $tag: String) { updateDocument(id: 1, ifMatch: $tag, input: { file: $file }) { file } }';
  const body = new FormData();
  body.set('operations', JSON.stringify({ query, variables: { file: null, tag: _etag } }));
  body.set('map', JSON.stringify({ 0: ['variables.file'] }));
  body.set('0', new Blob(['new']), 'b.txt');
  const response = await app.rest('POST', '/graphql', { body, token: '1' });
  const { file } = response.body.data.updateDocument;
  expect([(await app.rest('GET', file)).text, await app.statuses(unsigned(file))]).toEqual(['new', OWNER_ONLY]);
});

it('refuses as for a missing file, whatever the request holds', async () => {
  const app = await openOwned();
  const [{ file }, other] = [await app.upload(), await app.upload()];
  const seen = async (url, headers) => {
    const response = await app.rest('GET', url, { headers });
    const kept = [...response.headers].filter(([name]) => !['date', 'x-request-id'].includes(name));
    return [response.status, response.text, kept];
  };
  const missing = await seen('/media/private.files/none.txt');
  expect(missing[0]).toBe(404);
  const altered = [
    file.replace(/=\d/, '=9'),
    file.replace(/.$/, (last) => (last === 'A' ? 'B' : 'A')),
    file.slice(0, -1),
    `${unsigned(file)}?${other.file.split('?')[1]}`,
    `${unsigned(file)}%00`,
    '/media/.secret',
  ];
  for (const url of altered) expect(await seen(url)).toEqual(missing);
  for (const headers of [{ range: 'bytes=99-' }, { 'if-none-match': '*' }, { authorization: 'Token 99' }])
    expect(await seen(unsigned(file), headers)).toEqual(missing);
});

it('refuses every other spelling of the path', async () => {
  const app = await openOwned();
  app.put('old/a.txt', 'private.files/a.txt', 'open/a.txt');
  await app.db.document.createMany({ data: [{ file: 'old/a.txt' }, { file: 'private.files/a.txt' }] });
  // `fetch` would tidy the path before it is sent.
  const status = (path) =>
    new Promise((resolve) => get(app.url, { path }, (response) => resolve(response.resume().statusCode)));
  for (const folder of ['old', 'private.files', 'open']) {
    symlinkSync(join(app.root, folder), join(app.root, `to-${folder}`));
    const spellings = ['@//a.txt', './@/a.txt', 'x/../@/a.txt', 'x/%2e%2e/@%2Fa.txt', '@/%61.txt', 'to-@/a.txt'];
    for (const spelling of spellings)
      expect(await status(`/media/${spelling.replace('@', folder)}`), spelling).toBe(folder === 'open' ? 200 : 404);
  }
});

it('keeps a private file from shared caches, and serves ranges of it', async () => {
  const app = await openOwned();
  const { file } = await app.upload(form('file', '0123456789', 'page.html'));
  const { status, text, headers } = await app.rest('GET', file, { headers: { range: 'bytes=2-3' } });
  expect([status, text, headers.get('cache-control'), headers.get('content-disposition')]).toEqual([
    206,
    '23',
    'private, no-cache',
    'attachment',
  ]);
});

it('is private in every serializer, version and surface that shows the column', async () => {
  const versions = { v2: { serializer: documentSerializer() } };
  const viewSet = documents({ serializer: documentSerializer({ private: false }), versions });
  const app = await openCabinet('sqlite', { documents: viewSet }, { ...owned, versions: ['v1', 'v2'] });
  const { file } = await app.upload();
  expect(await app.statuses(unsigned(file))).toEqual(OWNER_ONLY);
  const { data } = await app.graphql('{ document(id: 1) { file } }', {}, { token: '1' });
  expect(await app.statuses(data.document.file)).toEqual(ANYONE);
});

it('takes a URL that has expired as unchanged, and its tag in If-Match but not in If-None-Match', async () => {
  const app = await openOwned();
  const other = await app.upload();
  await app.upload();
  const send = (method, headers, json) => app.rest(method, '/api/documents/2/', { token: '1', headers, json });
  wait(0);
  const { body, headers } = await send('GET');
  const etag = headers.get('etag');
  expect((await send('GET', { 'if-none-match': etag })).status).toBe(304);
  wait(4000);
  const renewed = await send('GET', { 'if-none-match': etag });
  expect([renewed.status, await app.statuses(renewed.body.file)]).toEqual([200, ANYONE]);
  expect((await send('PUT', {}, { ...body, file: other.file })).status).toBe(400);
  expect((await send('PUT', { 'if-match': etag }, { ...body, title: 'new' })).body).toEqual({
    ...renewed.body,
    title: 'new',
  });
  expect((await send('PUT', { 'if-match': etag }, body)).status).toBe(412);
});

it('renews the URLs of a replay, but only for files that the caller may still read', async () => {
  const app = await openOwned();
  const foreign = await app.upload();
  await app.db.document.update({ where: { id: 1 }, data: { owner_id: 2 } });
  const body = form();
  body.set('title', foreign.file);
  const post = () => app.rest('POST', '/api/documents/', { body, token: '1', headers: { 'idempotency-key': 'k' } });
  const first = await post();
  wait(4000);
  const replay = await post();
  expect(replay.body).toMatchObject({ id: first.body.id, title: foreign.file });
  expect(await app.statuses(replay.body.file)).toEqual(ANYONE);
});

it('signs alike on instances that share a folder or a secret, and stays private without the field', async () => {
  const app = await openOwned();
  const path = (await app.upload()).file.slice(app.url.length);
  const statusOn = async (settings, viewSet = documents()) => {
    const api = cabinet({ documents: viewSet }, owned);
    const other = await openApi(api, app.databaseUrl, { mediaRoot: app.root, ...settings });
    onTestFinished(other.close);
    return (await other.rest('GET', path)).status;
  };
  expect(await statusOn({})).toBe(200);
  expect(await statusOn({ mediaSecret: 'x'.repeat(32) })).toBe(404);
  expect(await statusOn({}, documents({ serializer: documentSerializer({}) }))).toBe(404);
});

it('does not start where a file would not be private', async () => {
  const open = (settings) => cabinet({ documents: documents() }).open(settings);
  const storage = diskStorage(temporaryFolder());
  const notAFolder = join(temporaryFolder(), 'file');
  writeFileSync(notAFolder, '');
  await expect(open({ storage })).rejects.toThrow('has no "signedUrl"');
  await expect(open({ storage: { ...storage, signedUrl: storage.url } })).rejects.toThrow('Set MEDIA_SECRET');
  await expect(open({ mediaRoot: notAFolder })).rejects.toThrow('Set MEDIA_SECRET');
  await expect(open({ mediaSecret: 'short' })).rejects.toThrow(/must be 32 or more random characters\.$/);
  const compile = (fields) => () => {
    const others = modelViewSet(serializer('Document', { name: 'Other', fields }), { singular: 'other' });
    cabinet({ documents: documents(), others }).compile();
  };
  expect(compile({ file: true })).toThrow('would let a client put the name of any file');
  expect(compile({ file: { readOnly: true } })).not.toThrow();
  expect(compile({ preview: field.file({ private: true }) })).toThrow('Widen the column');
  expect(compile({ extra: field.file({ private: true, writeOnly: true }) })).toThrow('"private" needs a column');
});
