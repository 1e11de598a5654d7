import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { freshDatabase, querySql, type TestDatabase } from '../support/databases.js';
import { openStream, subscribe } from '../support/events.js';
import { providers } from '../support/services.js';
import { type Shop, startShop, surfaces, times } from './shop.js';

const ACKNOWLEDGED_BEFORE_KILL = 60;

describe.each(providers)('a server on %s', (provider) => {
  let database: TestDatabase;
  let shop: Shop;

  beforeAll(async () => {
    database = await freshDatabase(provider);
    shop = await startShop({ DATABASE_URL: database.url });
  });
  afterAll(async () => {
    await shop?.server.stop('SIGKILL');
    await database.drop();
  });

  it('has every acknowledged row, with its relations, after kill -9 amid good and failing writes', async () => {
    const input = await shop.bookInput();
    input.authors.push(await shop.add('Author'));
    const acknowledged: number[] = [];
    async function write(writer: number): Promise<void> {
      const book = { ...input, name: shop.newName() };
      if (writer % 4 === 3) {
        const twins = [book, book].map((twin) => ({ ...twin, name: `failing ${twin.name}` }));
        expect((await shop.rest('POST', '/api/books/bulk/', twins)).status).toBe(400);
        return;
      }
      const { status, body } = await shop.create(surfaces[writer % 2] ?? 'REST', 'Book', book);
      expect(status).toBe(200);
      if (acknowledged.push(body.id) === ACKNOWLEDGED_BEFORE_KILL) process.kill(shop.server.pid, 'SIGKILL');
    }
    await times(12, async (writer) => {
      try {
        for (;;) await write(writer);
      } catch (error) {
        if (acknowledged.length < ACKNOWLEDGED_BEFORE_KILL) throw error;
      }
    });

    shop = await startShop({ DATABASE_URL: database.url });
    const { results } = await shop.read('/api/books/?page_size=100&fields=id,name,authors.id');
    const books: { id: number; name: string; authors: unknown[] }[] = results;
    expect(books.map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged));
    expect(books.filter(({ name, authors }) => authors.length !== 2 || name.startsWith('failing'))).toEqual([]);
  });

  it('on SIGTERM ends streams, finishes a running request, takes no new one, and exits with 0', async () => {
    const { url } = shop.server;
    const streams = [
      await openStream(`${url}/api/books/events/`),
      await subscribe(url, 'subscription { bookChanged { id } }'),
    ];
    const body = JSON.stringify({ name: 'Last Orders' });
    const headers = `Host: shop\r\nAuthorization: Token ${shop.token}\r\nContent-Type: application/json`;
    const running = await shop.raw(
      `POST /api/publishers/ HTTP/1.1\r\n${headers}\r\nContent-Length: ${body.length}\r\nExpect: 100-continue\r\n\r\n`,
    );
    await once(running.socket, 'data');
    const silent = await shop.raw('');

    const exit = shop.server.stop('SIGTERM');
    await Promise.all(streams.map(({ ended }) => ended));
    await expect(shop.raw('')).rejects.toThrow('ECONNREFUSED');
    running.socket.write(body);

    expect(await running.response).toMatch(/201 Created.*Connection: close.*Last Orders/s);
    expect([await silent.response, await exit]).toEqual(['', 0]);
    expect(await querySql(database.url, `select id from "Publisher" where name = 'Last Orders'`)).toHaveLength(1);
    expect(shop.server.output()).toMatch(/"path":"\/api\/publishers\/","status":201/);
  });
});
