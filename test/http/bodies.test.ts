import { once } from 'node:events';
import { createServer, type IncomingMessage, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ApiError, errorBody } from '../../src/errors/client.js';
import { defaultLimits } from '../../src/errors/limits.js';
import { Messages } from '../../src/errors/message.js';
import { Upload } from '../../src/fields/index.js';
import { formParser, jsonParser, multipartParser, type Parser, readBody } from '../../src/http/index.js';

const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const MULTIPART = 'multipart/form-data; boundary=B';
const limits = { ...defaultLimits, bodyBytes: 5000, uploadBytes: 200_000, jsonDepth: 3, fields: 4, listItems: 5 };
const linesParser: Parser = { mediaType: 'text/*', parse: (_bytes, { text }) => text().split('\n') };
const parsers = [jsonParser, formParser, multipartParser, linesParser];

interface Reply {
  readonly status: number;
  readonly body: unknown;
}

async function echo(req: IncomingMessage): Promise<Reply> {
  try {
    return { status: 200, body: (await readBody(req, parsers, limits)).data ?? 'empty' };
  } catch (error) {
    if (!(error instanceof ApiError)) return { status: 500, body: String(error) };
    return { status: error.status, body: errorBody(error, new Messages(), 'en') };
  }
}

const server = createServer(async (req, res) => {
  const reply = echo(req);
  server.emit('reading', reply);
  const { status, body } = await reply;
  res.statusCode = status;
  const shown = (item: unknown): unknown =>
    item instanceof Upload ? { file: item.name, bytes: Buffer.from(item.bytes).toString('latin1') } : item;
  res.end(JSON.stringify(body, (_key, item) => shown(item)));
});
let url = '';

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
});
afterAll(() => {
  server.close().closeAllConnections();
});

/** One byte for each character, so that a test can spell any byte. */
const raw = (text: string): Buffer => Buffer.from(text, 'latin1');
const part = (parameters: string, content: string, headers = ''): string =>
  `--B\r\nContent-Disposition: form-data; ${parameters}\r\n${headers}\r\n${content}\r\n`;
const parts = (...each: string[]): Buffer => raw(`${each.join('')}--B--\r\n`);

async function post(type: string, body: string | Buffer, headers: Record<string, string> = {}): Promise<Reply> {
  const sent = request(url, { method: 'POST', headers: { 'content-type': type, ...headers } }).end(body);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  return { status: response.statusCode ?? 0, body: JSON.parse(Buffer.concat(await response.toArray()).toString()) };
}

const refusal = (status: number, words: string): Reply => ({
  status,
  body: { detail: expect.stringContaining(words) },
});
const chunked = { 'transfer-encoding': 'chunked' };

describe('JSON', () => {
  const text = '{"name": "水浒 😀"}';
  const utf16 = (content: string): Buffer => Buffer.from(content, 'utf16le');

  it.each([
    ['UTF-8 with a mark', JSON_TYPE, Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with a mark', JSON_TYPE, utf16(`\ufeff${text}`)],
    ['UTF-16BE with a mark', JSON_TYPE, utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE without one', JSON_TYPE, utf16(text)],
    ['UTF-16BE without one', `${JSON_TYPE}; charset=utf-16`, utf16(text).swap16()],
    ['UTF-16 under a wrong header', `${JSON_TYPE}; charset=utf-8`, utf16(`\ufeff${text}`)],
    ['GB18030', 'Application/JSON; Charset="GBK"', raw('{"name": "\xcb\xae\xe4\xb0 \x94\x39\xfc\x36"}')],
  ])('reads %s', async (_name, type, body) => {
    expect(await post(type, body)).toEqual({ status: 200, body: { name: '水浒 😀' } });
  });

  it('does not quote a broken body', async () => {
    const reply = await post(JSON_TYPE, '{"password": hunter2}');
    expect(reply).toEqual(refusal(400, 'JSON'));
    expect(JSON.stringify(reply)).not.toContain('hunter2');
  });
});

describe('a form', () => {
  it.each([
    ['UTF-8', FORM, Buffer.from('a=%E6%B0%B4+浒'), '水 浒'],
    ['UTF-8 with a mark', FORM, Buffer.from('\ufeffa=%E6%B0%B4'), '水'],
    ['UTF-16', FORM, Buffer.from('\ufeffa=%E6%B0%B4浒', 'utf16le'), '水浒'],
    ['GBK', `${FORM}; charset=GBK`, raw('a=%CB%AE\xe4\xb0'), '水浒'],
    ['Windows-1252', `${FORM}; charset=windows-1252`, raw('a=%80%93%E9%94'), '€“é”'],
    ['the charset of its own field', FORM, raw('a=%CB%AE&_charset_=gbk'), '水'],
    ['GBK parts', `${MULTIPART}; charset=gbk`, parts(part('name="a"', '\xcb\xae')), '水'],
    [
      'a part with a charset',
      MULTIPART,
      parts(part('name=a', '\x80', 'Content-Type: text/plain; charset=cp1252\r\n')),
      '€',
    ],
    [
      'a part that names the charset',
      MULTIPART,
      parts(part('name="a"', '\xcb\xae'), part('name="_charset_"', 'GBK')),
      '水',
    ],
    ['a part in Base64', MULTIPART, parts(part('name="a"', '5rC0', 'Content-Transfer-Encoding: base64\r\n')), '水'],
    ['an empty part', MULTIPART, parts(part('name="a"', '')), ''],
  ])('reads %s', async (_name, type, body, expected) => {
    expect(await post(type, body)).toMatchObject({ status: 200, body: { a: [expected] } });
  });

  it('reads files, without their folders, and leaves out an input in which none was chosen', async () => {
    const body = parts(
      part('name="a"; filename="../x/\xe6\xb0\xb4.png"', '\xff\r\n--\0'),
      part(`name="a"; filename="x"; filename*=utf-8''%E6%B5%92.png`, '1'),
      part('name="a"; filename="\xcb.png"', '2'),
      part('name="b"; filename=""', ''),
    );
    const files = [
      { file: '水.png', bytes: '\xff\r\n--\0' },
      { file: '浒.png', bytes: '1' },
      { file: '\ufffd.png', bytes: '2' },
    ];
    expect(await post(MULTIPART, body)).toEqual({ status: 200, body: { a: files } });
  });

  it('reads parts wherever the slices of a long body fall', async () => {
    for (let size = 65_380; size < 65_490; size += 1) {
      const content = 'x'.repeat(size);
      const reply = await post(MULTIPART, parts(part('name="a"; filename="f"', content), part('name="b"', '-1')));
      expect(reply, `${size} bytes`).toEqual({ status: 200, body: { a: [{ file: 'f', bytes: content }], b: ['-1'] } });
    }
  });

  it('returns its fields or a 400 for any damage to a multipart body', async () => {
    const whole = parts(part('name="a"', '1'), part('name="b"; filename="f"', '2')).toString('latin1');
    const filler = fc.string({ unit: fc.constantFrom('\r\n', '--B', '--', '"', ':', ' ', '\xff'), maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(fc.nat(whole.length), fc.nat(60), filler, async (at, length, text) => {
        const { status } = await post(MULTIPART, raw(whole.slice(0, at) + text + whole.slice(at + length)));
        expect([200, 400]).toContain(status);
      }),
      { seed: 7578, numRuns: 400 },
    );
  });
});

describe('a refusal', () => {
  const names = ['a', 'b', 'c', 'd', 'e'];

  it.each([
    ['JSON that is not UTF-8', JSON_TYPE, raw('"caf\xe9"'), 400, 'not valid UTF-8'],
    ['half a UTF-16 pair', JSON_TYPE, Buffer.from('\ufeff"\ud800"', 'utf16le'), 400, 'not valid UTF-16LE'],
    ['a form that is not UTF-8', FORM, 'a=caf%E9', 400, 'not valid UTF-8'],
    ['a form that is not GBK', `${FORM}; charset=gbk`, 'a=%FF', 400, 'not valid gbk'],
    ['a byte that Windows-1252 lacks', `${FORM}; charset=windows-1252`, 'a=%81', 400, 'not valid windows-1252'],
    ['a part that is not UTF-8', MULTIPART, parts(part('name="a"', '\xe9')), 400, 'not valid UTF-8'],
    ['an unknown charset', `${FORM}; charset=klingon`, 'a=1', 415, 'klingon'],
    ['UTF-32', JSON_TYPE, raw('\xff\xfe\0\0\x31\0\0\0'), 415, 'UTF-32'],
    ['an unknown type', 'application/xml', '<a/>', 415, JSON_TYPE],
    ['no boundary', 'multipart/form-data', 'a', 400, 'boundary'],
    ['another boundary', `${MULTIPART}2`, parts(part('name="a"', '1')), 400, 'boundary'],
    ['parts that were cut short', MULTIPART, part('name="a"', '1'), 400, 'broken'],
    ['a long body', JSON_TYPE, `"${'x'.repeat(5000)}"`, 413, '"bodyBytes" (5000)'],
    ['a long part', MULTIPART, parts(part('name="a"', 'x'.repeat(5000))), 413, '"bodyBytes"'],
    ['a large file', MULTIPART, parts(part('name="a"; filename="f"', 'x'.repeat(200_001))), 413, '"uploadBytes"'],
    ['a huge file', MULTIPART, parts(part('name="a"; filename="f"', 'x'.repeat(900_000))), 413, '"uploadBytes"'],
    ['deep JSON', JSON_TYPE, '[[{"a": []}]]', 400, '"jsonDepth"'],
    ['a deep name', FORM, 'a[0].b.c=1', 400, '"jsonDepth"'],
    ['many keys', JSON_TYPE, `{${names.map((name) => `"${name}": 1`)}}`, 400, '"fields"'],
    ['many items', JSON_TYPE, '{"a": [1, 2, 3, 4, 5, 6]}', 400, '"listItems"'],
    ['many fields', FORM, names.join('&'), 400, '"fields"'],
    ['many values', FORM, 'a&'.repeat(6), 400, '"listItems"'],
    ['many parts', MULTIPART, parts(part('name="a"', '').repeat(3000)), 400, '"fields"'],
  ])('of %s says why', async (_name, type, body, status, words) => {
    expect(await post(type, body)).toEqual(refusal(status, words));
    expect(await post(type, body, chunked)).toEqual(refusal(status, words));
  });

  it('of a compressed body names the encoding', async () => {
    expect(await post(JSON_TYPE, '{}', { 'content-encoding': 'gzip' })).toEqual(refusal(415, 'gzip'));
  });
});

it('accepts a body that just reaches each limit', async () => {
  const body = '{"a": [[1, 2, 3, 4, 5]], "b": 1, "c": 1, "d": 1}'.padEnd(5000);
  expect(await post(JSON_TYPE, body)).toEqual({ status: 200, body: JSON.parse(body) });
});

it.each([JSON_TYPE, MULTIPART, 'application/xml'])('takes an empty body of %s as none', async (type) => {
  expect(await post(type, '')).toEqual({ status: 200, body: 'empty' });
  expect(await post(type, '', chunked)).toEqual({ status: 200, body: 'empty' });
});

it('uses a parser of the application’s own', async () => {
  expect(await post('text/plain; charset=gbk', raw('\xcb\xae\nb'))).toEqual({ status: 200, body: ['水', 'b'] });
});

it.each([JSON_TYPE, MULTIPART])('stops reading %s when the client goes away', async (type) => {
  const sent = request(url, { method: 'POST', headers: { 'content-type': type, 'content-length': 100 } });
  const hungUp = once(sent, 'error');
  sent.write('{');
  const [reply] = await once(server, 'reading');
  sent.destroy();
  await hungUp;
  expect(await reply).toEqual(refusal(400, 'ended before'));
});
