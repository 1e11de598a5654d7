import { once } from 'node:events';
import { createServer, get, type IncomingMessage } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { action, allowAny, isAuthenticated, mixins, modelViewSet } from 'diptych';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { Parsed } from '../../support/client.js';
import { freshDatabase } from '../../support/databases.js';
import { openApi } from '../../support/open-api.js';
import { providers } from '../../support/services.js';
import { createApi, hooks, itemSerializer, openStockroom, type Stockroom } from './stockroom.js';

const ROWS = 700;
const logger = { error: () => undefined, warn: () => undefined, info: () => undefined };
const lines = (text: string): Parsed[] =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

afterEach(() => {
  hooks.onRead = undefined;
  hooks.isRevoked = false;
  vi.useRealTimers();
});

describe.each(providers)('an export on %s', (provider) => {
  let app: Stockroom;
  beforeAll(async () => {
    // Two connections, which waiting exports must not hold, and a limit on rows that the whole list exceeds.
    app = await openStockroom(provider, { logger, databasePoolSize: 2, limits: { rows: 100 } });
    const data = Array.from({ length: ROWS }, (_, n) => ({
      name: `item ${n + 1}`,
      secret: 'psst',
      count: n % 7 === 0 ? null : n % 3,
      is_sold: n % 2 === 0,
      hidden: n % 10 === 9,
    }));
    await app.db.item.createMany({ data });
  });
  afterAll(() => app.close());

  it.each([
    ['fields=id,secret', undefined],
    ['fields=id,secret&ordering=-count', 'keeper'],
    ['is_sold=true&search=1&ordering=count,-name', undefined],
    ['fields=id,secret&search=1&ordering=-relevance', undefined],
    ['search=nothing', undefined],
  ])('equals the pages of the list, for %s', async (query, token) => {
    const listed: Parsed[] = [];
    for (let url = `/api/items/?${query}&page_size=${query.includes('fields') ? 100 : 15}`; url; ) {
      const { body } = await app.rest('GET', url, { token });
      listed.push(...body.results);
      url = body.next;
    }
    const { text, headers } = await app.rest('GET', `/api/items/export.jsonl?${query}`, { token });
    expect(lines(text)).toEqual(listed);
    expect(headers.get('Content-Disposition')).toBe('attachment; filename="items.jsonl"');
    const csv = (await app.rest('GET', `/api/items/export/?${query}`, { token })).text;
    expect(parse(csv, { columns: true }).map(({ id, secret }: Parsed) => [Number(id), secret || null])).toEqual(
      listed.map(({ id, secret }) => [id, secret]),
    );
  });

  it('refuses a bad request before it begins, in JSON', async () => {
    expect(await app.rest('GET', '/api/items/export/?fields=nope')).toMatchObject({
      status: 400,
      body: { fields: [expect.any(String)] },
    });
    const headers = { Accept: 'application/json' };
    expect((await app.rest('GET', '/api/items/export/?format=xml', { headers })).status).toBe(404);
    expect((await app.rest('GET', '/api/items/export/?fields=id', { headers })).text).toMatch(/^id\r\n1\r\n/);
    expect(await app.rest('HEAD', '/api/items/export/')).toMatchObject({ status: 200, text: '' });
    expect((await app.rest('GET', '/api/shelves/export/')).status).toBe(404);
  });

  it('reads no faster than its client, holds nothing while it waits, and stops when the client leaves', async () => {
    await app.db.item.updateMany({ data: { remark: 'x'.repeat(50_000) } });
    onTestFinished(async () => void (await app.db.item.updateMany({ data: { remark: '' } })));
    let read = 0;
    hooks.onRead = () => void read++;
    const settled = async (): Promise<number> => {
      for (let before = -1; before !== read; await sleep(150)) before = read;
      return read;
    };
    const start = async (): Promise<IncomingMessage> =>
      (await once(get(`${app.url}/api/items/export/`), 'response'))[0];
    const responses = [await start(), await start()];
    const waiting = await settled();
    expect(waiting).toBeLessThan(ROWS);
    expect((await app.rest('PATCH', '/api/shelves/1/', { json: { name: 'written' } })).status).toBe(200);
    for (const response of responses) response.on('error', () => undefined).destroy();
    expect(await settled()).toBe(waiting);
  });

  it('gives once each row that keeps its place, whatever is written meanwhile', async () => {
    let writing: Promise<unknown> | undefined;
    hooks.onRead = () => {
      writing ??= app.db.item.deleteMany({ where: { id: { in: [1, 2, ROWS - 1] } } }).then(() => undefined);
      return writing;
    };
    const { text } = await app.rest('GET', '/api/items/export.jsonl?fields=id,shout', { token: 'keeper' });
    const all = Array.from({ length: ROWS }, (_, n) => n + 1);
    expect(lines(text).map(({ id }) => id)).toEqual(all.filter((id) => id !== ROWS - 1));
  });

  describe('that fails midway', () => {
    const path = '/api/items/export/?fields=id,shout';
    const breakAtRow = (): void => {
      hooks.onRead = (name) => {
        if (name === 'item 501') throw new Error('broken');
      };
    };
    async function received(response: Response): Promise<string> {
      let text = '';
      const reading = async (): Promise<void> => {
        for await (const chunk of response.body ?? []) text += Buffer.from(chunk).toString();
      };
      expect(response.status).toBe(200);
      await expect(reading()).rejects.toThrow();
      return text;
    }

    it('breaks the response, through every handler', async () => {
      breakAtRow();
      const host = createServer(app.service.callback()).listen(0, '127.0.0.1');
      onTestFinished(() => void host.close());
      await once(host, 'listening');
      await received(await fetch(app.url + path));
      await received(await fetch(`http://127.0.0.1:${(host.address() as AddressInfo).port}${path}`));
      await received(await app.service.fetch(new Request(`http://localhost${path}`)));
    });

    it('leaves a file that no reader accepts', async () => {
      breakAtRow();
      const [response] = (await once(get(app.url + path), 'response')) as [IncomingMessage];
      let text = '';
      response.on('data', (chunk) => (text += chunk));
      await once(response, 'error');
      expect(text).toMatch(/\r\n"This export is incomplete: it failed here with the status 500/);
      expect(() => parse(text, { bom: true })).toThrow('Quote Not Closed');
    });

    it('resets a connection of HTTP/1.0, where a close would mean the end', async () => {
      breakAtRow();
      const socket = connect(Number(new URL(app.url).port), '127.0.0.1').resume();
      // A reset that follows unread data may be reported as an end, so the server's side is watched.
      const reset = vi.spyOn(Object.getPrototypeOf(socket), 'resetAndDestroy');
      onTestFinished(() => reset.mockRestore());
      socket.on('error', () => undefined).write(`GET ${path} HTTP/1.0\r\n\r\n`);
      await new Promise((resolve) => socket.on('close', resolve));
      expect(reset).toHaveReturned();
    });

    it('ends when the caller loses the permission', async () => {
      vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
      hooks.onRead = (name) => {
        if (name !== 'item 301') return;
        hooks.isRevoked = true;
        vi.setSystemTime(Date.now() + 11_000);
      };
      expect(await received(await fetch(app.url + path))).not.toContain('ITEM 601');
    });
  });
});

describe('the declaration of an export', () => {
  async function open(options: object) {
    const api = createApi({ permissions: [allowAny] }).register('items', modelViewSet(itemSerializer, options));
    const database = await freshDatabase('sqlite', 'stockroom');
    onTestFinished(database.drop);
    const app = await openApi(api, database.url);
    onTestFinished(app.close);
    return app;
  }

  it('follows the permissions of the list, and is in OpenAPI', async () => {
    const app = await open({ mixins: [mixins.export], actions: { list: { permissions: [isAuthenticated] } } });
    expect((await app.rest('GET', '/api/items/export/')).status).toBe(403);
    const { get } = (await app.rest('GET', '/api/openapi.json')).body.paths['/api/items/export/'];
    expect(Object.keys(get.responses[200].content)).toEqual(['text/csv', 'application/x-ndjson']);
  });

  it('does not go round an override of the list', async () => {
    const actions = { list: { run: () => [] } };
    await expect(open({ mixins: [mixins.export], actions })).rejects.toThrow('Give it a "run" too');
  });

  it('leaves a custom action of that name as it was', async () => {
    const app = await open({ actions: { export: action({ run: () => 'own' }) } });
    expect((await app.rest('POST', '/api/items/export/')).body).toBe('own');
  });
});
