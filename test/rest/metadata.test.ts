import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import type { Parsed } from '../support/client.js';

let store: Bookstore;
beforeAll(async () => {
  store = await openBookstore('sqlite', { sampleData: true });
});
afterAll(() => store.close());

async function describeAs(token: string | undefined, path: string): Promise<Parsed> {
  return (await store.rest('OPTIONS', `/api/${path}`, { token })).body;
}

describe('OPTIONS', () => {
  it('names the route and what it takes and gives', async () => {
    expect(await describeAs(undefined, 'books/1/')).toEqual({
      name: 'Book Instance',
      description: expect.any(String),
      renders: ['application/json', 'text/html', 'application/json'],
      parses: ['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data'],
    });
  });

  it('describes lengths, ranges, choices and nested fields', async () => {
    const { name, age, gender, detail } = (await describeAs(store.adminToken, 'authors/')).actions.POST;
    expect(name).toEqual({ type: 'string', required: true, read_only: false, label: 'Name', max_length: 32 });
    expect(age).toMatchObject({ required: false, min_value: 0, max_value: 150 });
    expect(gender.choices).toContainEqual({ value: 'unstated', display_name: 'Not stated' });
    expect(detail).toMatchObject({ type: 'nested object', children: { telephone: { required: true } } });
  });

  it("describes a custom action's input, and the fields of the request's version", async () => {
    expect(Object.keys((await describeAs(store.adminToken, 'books/1/discount/')).actions.POST)).toEqual(['percent']);
    expect((await describeAs(store.adminToken, 'v2/books/1/')).actions.PUT).toHaveProperty('title');
  });

  it("shows the login's token as read-only", async () => {
    const { username, token } = (await describeAs(undefined, 'auth/token/')).actions.POST;
    expect([username.required, token.read_only]).toEqual([true, true]);
  });

  it('offers PUT only on a row that the caller may change', async () => {
    const { token } = await store.addUser('ann');
    const { id } = (await store.rest('POST', '/api/comments/', { token, json: { book: 1, body: 'Good.' } })).body;
    expect(await describeAs(token, `comments/${id}/`)).toHaveProperty('actions.PUT');
    expect(await describeAs(store.adminToken, `comments/${id}/`)).not.toHaveProperty('actions');
    expect(await describeAs(token, 'comments/999999/')).not.toHaveProperty('actions');
  });
});
