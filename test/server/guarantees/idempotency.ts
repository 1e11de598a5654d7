import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { querySql, runSql } from '../../support/databases.js';
import { password, statuses, surfaces, times } from '../shop.js';
import type { Stage } from './stage.js';

function keyed(): { headers: Record<string, string> } {
  return { headers: { 'Idempotency-Key': randomUUID() } };
}

export function idempotency({ shop, databaseUrl }: Stage): void {
  const publishersNamed = async (name: string): Promise<number> =>
    (await querySql(databaseUrl(), `select id from "Publisher" where name = '${name}'`)).length;

  describe.each(surfaces)('on %s', (surface) => {
    it('gives racing and later repeats the first response, and writes once', async () => {
      const [key, input] = [keyed(), { name: shop().newName() }];
      const results = await times(12, () => shop().create(surface, 'Publisher', input, key));
      await shop().update(surface, 'Publisher', results[0]?.body.id, { address: `moved on ${surface}` });
      results.push(await shop().create(surface, 'Publisher', input, key));
      expect(statuses(results)).toEqual({ 200: 13 });
      expect(new Set(results.map(({ body }) => JSON.stringify(body))).size).toBe(1);
      expect(await publishersNamed(input.name)).toBe(1);
    });

    it('applies a repeated discount once', async () => {
      const [key, id] = [keyed(), await shop().add('Book', await shop().bookInput())];
      const results = await times(4, () => shop().discount(surface, id, 50, key));
      expect(results.map(({ body }) => body.price)).toEqual(['50.00', '50.00', '50.00', '50.00']);
      expect((await shop().read(`/api/books/${id}/`)).price).toBe('50.00');
    });

    it('refuses the key for another body or another resource with 422', async () => {
      const key = keyed();
      await shop().create(surface, 'Publisher', { name: 'One' }, key);
      expect((await shop().create(surface, 'Publisher', { name: 'Other' }, key)).status).toBe(422);
      expect((await shop().create('REST', 'Author', { name: 'One' }, key)).status).toBe(surface === 'REST' ? 422 : 200);
      expect(await publishersNamed('Other')).toBe(0);
    });

    it('does not use up a key on a write that fails', async () => {
      const key = keyed();
      expect((await shop().create(surface, 'Publisher', { name: '' }, key)).status).toBe(400);
      expect((await shop().create(surface, 'Publisher', { name: 'Corrected' }, key)).status).toBe(200);
    });

    it('says why an anonymous caller cannot send one', async () => {
      const input = { username: 'nobody', password, re_password: password };
      const { status, body } = await shop().create(surface, 'User', input, { ...keyed(), token: undefined });
      expect([status, JSON.stringify(body)]).toEqual([400, expect.stringContaining('needs a login')]);
    });
  });

  it('repeats the status and the Location', async () => {
    const request = { ...keyed(), token: shop().token, json: { name: 'Located' } };
    const [first, second] = await times(2, () => shop().client.rest('POST', '/api/publishers/', request));
    expect([second?.status, second?.headers.get('Location')]).toEqual([201, first?.headers.get('Location') ?? 'none']);
  });

  it("keeps each caller's keys apart", async () => {
    const [key, token] = [keyed(), await shop().signUp('saver')];
    const mine = await shop().create('REST', 'Account', { name: 'Savings' }, key);
    const theirs = await shop().create('REST', 'Account', { name: 'Savings' }, { ...key, token });
    expect(theirs.body.id).toBe(mine.body.id + 1);
  });

  it('keys each mutation of a request by its response name', async () => {
    const create = 'createPublisher(input: { name: "Aliased" }) { id name }';
    const request = { ...keyed(), token: shop().token };
    const send = (): Promise<{ data: unknown }> =>
      shop().client.graphql(`mutation { a: ${create} b: ${create} }`, {}, request);
    const first = await send();
    expect((await send()).data).toEqual(first.data);
    expect(await publishersNamed('Aliased')).toBe(2);
  });

  it('stores neither the response of a login nor a password', async () => {
    const login = { username: 'admin', password };
    const { body } = await shop().rest('POST', '/api/auth/token/', login, keyed());
    const stored = JSON.stringify(await querySql(databaseUrl(), 'select * from "IdempotencyKey"'));
    expect(body.token).toMatch(/^\w{20,}$/);
    expect([stored.includes(body.token), stored.includes(password)]).toEqual([false, false]);
  });

  it('forgets a key that has expired', async () => {
    const [key, input] = [keyed(), { name: 'Expiring' }];
    await shop().create('REST', 'Publisher', input, key);
    await runSql(databaseUrl(), `update "IdempotencyKey" set expires_at = '2001-01-01 00:00:00'`);
    expect((await shop().create('REST', 'Publisher', input, key)).status).toBe(200);
    expect(await publishersNamed('Expiring')).toBe(2);
  });
}
