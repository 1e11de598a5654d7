import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { freshDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';
import { temporaryFolder } from '../support/services.js';
import { workshop } from '../support/workshop.js';

const WHOLE = '0123456789';
let app: OpenApi;
const get = (headers: Record<string, string>, name = 'clip.mp4') => app.rest('GET', `/media/${name}`, { headers });

beforeAll(async () => {
  const mediaRoot = temporaryFolder();
  writeFileSync(join(mediaRoot, 'clip.mp4'), WHOLE);
  writeFileSync(join(mediaRoot, 'empty.txt'), '');
  app = await openApi(workshop({}), (await freshDatabase('sqlite', 'workshop')).url, { mediaRoot });
});
afterAll(() => app.close());

it.each([
  ['bytes=2-5', '2-5', '2345'],
  ['bytes=0-0', '0-0', '0'],
  ['bytes=7-', '7-9', '789'],
  ['bytes=-2', '8-9', '89'],
  ['bytes=-99', '0-9', WHOLE],
  ['Bytes=8-99999999999999999999', '8-9', '89'],
  ['bytes=50-60, 1-2', '1-2', '12'],
])('serves %s', async (range, served, expected) => {
  const { status, headers, text } = await get({ range });
  expect([status, headers.get('content-range'), text]).toEqual([206, `bytes ${served}/10`, expected]);
  expect([headers.get('content-type'), headers.get('accept-ranges')]).toEqual(['video/mp4', 'bytes']);
});

it.each(['bytes=5-2', 'bytes=a-b', 'bytes=-', 'lines=1-2', 'bytes=0-1,4-5'])(
  'serves it whole for %s',
  async (range) => {
    expect(await get({ range })).toMatchObject({ status: 200, text: WHOLE });
  },
);

it.each([
  ['clip.mp4', 'bytes=10-', 10],
  ['clip.mp4', 'bytes=-0', 10],
  ['empty.txt', 'bytes=0-', 0],
])('refuses a range outside %s: %s', async (name, range, size) => {
  const { status, headers, body } = await get({ range }, name);
  expect([status, headers.get('content-range'), headers.get('cache-control')]).toEqual([
    416,
    `bytes */${size}`,
    'no-store',
  ]);
  expect(body.detail).toContain(`${size} bytes`);
});

it('serves a range only of the file that If-Range names', async () => {
  const { headers } = await app.rest('HEAD', '/media/clip.mp4', { headers: { range: 'bytes=1-2' } });
  expect(headers.get('content-length')).toBe('10');
  const [tag, date] = [headers.get('etag'), headers.get('last-modified')];
  const conditions = [tag, date, `W/${tag}`, '"other"', new Date(0).toUTCString()];
  const responses = await Promise.all(conditions.map((held) => get({ range: 'bytes=1-2', 'if-range': held })));
  expect(responses.map(({ text }) => text)).toEqual(['12', '12', WHOLE, WHOLE, WHOLE]);
  expect((await get({ range: 'bytes=1-2', 'if-none-match': tag, 'cache-control': 'max-age=0' })).status).toBe(304);
});
