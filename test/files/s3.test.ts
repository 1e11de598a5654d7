import { copyFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import S3rver from '@20minutes/s3rver';
import { s3Storage } from 'diptych';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../support/services.js';
import { documentSerializer, documents, form, isOwner, openCabinet, unsigned, wait } from './support.js';

const server = new S3rver({
  address: '127.0.0.1',
  port: 0,
  silent: true,
  directory: temporaryFolder(),
  configureBuckets: [{ name: 'open' }, { name: 'closed' }],
});
const options = { endpoint: '', bucket: 'open', accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' };

beforeAll(async () => {
  options.endpoint = `http://127.0.0.1:${(await server.run()).port}`;
});
afterAll(() => server.close());

async function open(changes = {}) {
  const logger = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const viewSet = documents({ serializer: documentSerializer({ private: true, deleteUnused: true }), scope: isOwner });
  const settings = { storage: s3Storage({ ...options, ...changes }), mediaSecret: 'x'.repeat(32), logger };
  return { ...(await openCabinet('sqlite', { documents: viewSet }, settings)), logger };
}

it('leads to a private file by a presigned URL, which cannot be altered and expires', async () => {
  const app = await open({ privateBucket: 'closed' });
  const { file } = await app.upload();
  expect(await app.statuses(unsigned(file))).toEqual([302, 404, 404]);
  const presigned = (await app.rest('GET', file)).headers.get('location');
  expect(presigned).toContain(`${options.endpoint}/closed/private.files/`);
  expect((await app.rest('GET', presigned)).text).toBe('secret');
  for (const altered of [presigned.replace('Expires=300', 'Expires=900'), presigned.replace('attachment', 'inline')])
    expect(await app.rest('GET', altered)).toMatchObject({
      status: 403,
      text: expect.stringContaining('SignatureDoesNotMatch'),
    });
  wait(302);
  expect(await app.rest('GET', presigned)).toMatchObject({ status: 403, text: expect.stringContaining('expired') });
});

it('deletes a file that is no longer used', async () => {
  const app = await open();
  const { file } = await app.upload();
  expect((await fetch(file)).status).toBe(200);
  await app.rest('DELETE', '/api/documents/1/', { token: '1' });
  expect((await fetch(file)).status).toBe(404);
});

it('stores no upload with a type that a browser would run', async () => {
  const app = await open();
  const download = ['application/octet-stream', 'attachment'];
  const expected = { 'a.html': download, 'a.svg': download, a: download, 'a.PNG': ['image/png', null] };
  for (const [name, headers] of Object.entries(expected)) {
    const response = await app.rest('GET', (await app.upload(form('preview', '<script>', name))).preview);
    expect([response.headers.get('content-type'), response.headers.get('content-disposition')]).toEqual(headers);
  }
});

it('signs names that need escapes, and follows none out of the bucket', async () => {
  const storage = s3Storage(options);
  const name = "old/é (1)+'.txt";
  await storage.save(name, Buffer.from('text'));
  await s3Storage({ ...options, bucket: 'closed' }).delete(`../open/${name}`);
  expect(await (await fetch(await storage.signedUrl(name, 60))).text()).toBe('text');
});

it('stores no row when the key is wrong, and logs why', async () => {
  const app = await open({ secretAccessKey: 'wrong' });
  expect((await app.rest('POST', '/api/documents/', { body: form(), token: '1' })).status).toBe(500);
  expect(String(app.logger.error.mock.calls.at(-1)[0].err)).toContain('SignatureDoesNotMatch');
  expect(await app.db.document.count()).toBe(0);
});

it.each([
  ['fails', (_request, response) => response.writeHead(503).end()],
  ['hangs', () => undefined],
  ['drops the connection', (request) => request.socket.destroy()],
])('responds with a 503 when the store %s', async (_name, handler) => {
  const store = createServer(handler);
  await new Promise((resolve) => store.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => store.close().closeAllConnections());
  const app = await open({ endpoint: `http://127.0.0.1:${store.address().port}`, timeoutMs: 100 });
  expect((await app.rest('POST', '/api/documents/', { body: form(), token: '1' })).status).toBe(503);
  expect(app.logger.warn).toHaveBeenCalledWith(expect.anything(), 'The file storage is unavailable');
  expect(await app.db.document.count()).toBe(0);
});

it('makes URLs in either style, and checks its options', () => {
  const url = (changes) => s3Storage({ ...options, endpoint: 'https://s3.invalid/', ...changes }).url('a b.png');
  expect([url({}), url({ pathStyle: false }), url({ publicUrl: 'https://cdn.invalid/x' })]).toEqual([
    'https://s3.invalid/open/a%20b.png',
    'https://open.s3.invalid/a%20b.png',
    'https://cdn.invalid/x/a%20b.png',
  ]);
  expect(() => url({ endpoint: undefined })).toThrow('"endpoint" of s3Storage() must be a URL');
  expect(() => url({ buket: 'a' })).toThrow('Did you mean "bucket"?');
});

it('says what to install when the signing library is absent', async () => {
  vi.resetModules();
  const [finder, farFromPackages] = ['../../src/fields/signing-library.cjs', join(temporaryFolder(), 'finder.cjs')];
  copyFileSync(new URL(finder, import.meta.url), farFromPackages);
  vi.doMock(finder, () => createRequire(import.meta.url)(farFromPackages));
  onTestFinished(() => vi.doUnmock(finder));
  const fresh = await import('../../src/fields/s3-storage.js');
  expect(() => fresh.s3Storage(options)).toThrow('npm install aws4fetch');
});
