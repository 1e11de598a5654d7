// A client as a user would write it. It is compiled beside the types that openapi-typescript generates.
import createClient from 'openapi-fetch';
import type { components, paths } from './generated/api.js';

const [baseUrl, password = ''] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl });

const login = await client.POST('/api/auth/token/', { body: { username: 'admin', password } });
const headers = { Authorization: `Bearer ${login.data?.token}` };
const input = { name: '水浒传', price: '88.80', publisher: 1, authors: [1, 2] };

const refused = await client.POST('/api/books/', { headers, body: { ...input, name: 'Spam' } });
const created = await client.POST('/api/books/', { headers, body: input });
const params = { path: { id: created.data?.id ?? 0 } };
await client.PATCH('/api/books/{id}/', { headers, params, body: { published_on: '1610-01-01' } });
await client.POST('/api/books/{id}/discount/', { headers, params, body: { percent: 50 } });
const found = await client.GET('/api/books/', {
  params: { query: { name: input.name, publisher: 1, ordering: ['-price'] } },
});
const deleted = await client.DELETE('/api/books/{id}/', { headers, params });

const book: components['schemas']['Book'] | undefined = found.data?.results[0];
const price: string | undefined = book?.price;
const telephone: string | undefined = book?.authors[0]?.detail?.telephone;
console.log(
  JSON.stringify({ error: refused.error, price, day: book?.published_on, telephone, deleted: deleted.response.status }),
);

export async function mistakes(): Promise<void> {
  // @ts-expect-error A book needs authors.
  await client.POST('/api/books/', { body: { name: 'Emma', price: '1', publisher: 1 } });
  // @ts-expect-error There is no such gender.
  await client.GET('/api/authors/', { params: { query: { gender: 'other' } } });
  // @ts-expect-error A password is never read.
  (await client.GET('/api/users/')).data?.results[0]?.password;
}
