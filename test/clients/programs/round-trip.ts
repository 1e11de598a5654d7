// A client as a user would write it. It is compiled beside the types that openapi-typescript generates.
import createClient from 'openapi-fetch';
import type { components, paths } from './api.js';

const password = process.env.PASSWORD ?? '';
const client = createClient<paths>({ baseUrl: 'http://localhost:4000' });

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
console.log({ error: refused.error, price, day: book?.published_on, telephone, deleted: deleted.response.status });

export async function mistakes(): Promise<void> {
  // @ts-expect-error A book needs authors.
  await client.POST('/api/books/', { body: { name: 'Emma', price: '1', publisher: 1 } });
  // @ts-expect-error There is no such gender.
  await client.GET('/api/authors/', { params: { query: { gender: 'other' } } });
  // @ts-expect-error Nothing is ordered by that.
  await client.GET('/api/books/', { params: { query: { ordering: ['byline'] } } });
  // @ts-expect-error An id is a number.
  await client.GET('/api/books/', { params: { query: { id__in: ['1'] } } });
  // @ts-expect-error An author has no such field.
  await client.GET('/api/books/', { params: { query: { fields: ['authors.nmae'] } } });
  // @ts-expect-error A price is no relation.
  await client.GET('/api/books/', { params: { query: { expand: ['price'] } } });
  await client.GET('/api/books/', {
    params: { query: { expand: 'comments.owner.accounts', fields: 'name,comments' } },
  });
  // @ts-expect-error An upload is no text.
  await client.PATCH('/api/books/{id}/', { params, body: { img: 'cover.png' } });
  await client.PATCH('/api/books/{id}/', { params, body: { img: null } });
  ({ detail: 'Not found.' }) satisfies typeof deleted.error;
  // @ts-expect-error A failure is no bare text.
  'Not found.' satisfies typeof deleted.error;
  // @ts-expect-error A password is never read.
  (await client.GET('/api/users/')).data?.results[0]?.password;
}
