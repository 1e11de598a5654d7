import { AssertionError } from 'node:assert';
import { issueToken, readOnlyModelViewSet } from 'diptych';
import { testClient } from 'diptych/testing';
import { afterAll, expect, it } from 'vitest';
import { createApi, serializer } from '../../schema/base.js';
import api from '../../schema/index.js';

const client = await testClient(api);
afterAll(() => client.close());

const staff = await client.db.user.create({ data: { username: 'ann', password: '', is_staff: true } });
const token = await issueToken(client.db, staff);
const { id: publisher_id } = await client.db.publisher.create({ data: { name: 'Penguin' } });
for (const name of ['Emma', 'Persuasion']) {
  await client.db.book.create({ data: { name, price: '5', publisher_id, authors: { create: { name: 'Austen' } } } });
}

it('asks both surfaces for a row and for a list', async () => {
  expect(
    await client.ask('books', { id: '1', fields: 'price,publisher.name,authors.name,authors.detail.address' }),
  ).toEqual({
    status: 200,
    data: { price: '5.00', publisher: { name: 'Penguin' }, authors: [{ name: 'Austen', detail: null }] },
  });
  const { data } = await client.ask('books', { fields: 'name', search: 'austen', ordering: '-name' });
  expect(data).toEqual([{ name: 'Persuasion' }, { name: 'Emma' }]);
});

it('gives one result on a missing row and on a refusal', async () => {
  expect(await client.ask('books', { id: 99, fields: 'name' })).toEqual({ status: 404, data: null });
  expect(await client.ask('users', { fields: 'username' })).toEqual({
    status: 401,
    data: { detail: expect.any(String) },
  });
  expect(await client.ask('users', { fields: 'username', token })).toEqual({
    status: 200,
    data: [{ username: 'ann' }],
  });
});

it('throws when the surfaces disagree, and has a database of its own', async ({ onTestFinished }) => {
  const twoFaced = createApi({ graphql: { extend: ({ replace }) => replace('Publisher.name', () => 'other') } });
  twoFaced.register('publishers', readOnlyModelViewSet(serializer('Publisher', { fields: ['name'] })));
  const other = await testClient(twoFaced);
  onTestFinished(() => other.close());
  expect(await other.ask('publishers', { fields: 'name' })).toEqual({ status: 200, data: [] });
  await other.db.publisher.create({ data: { name: 'Penguin' } });
  await expect(other.ask('publishers', { fields: 'name' })).rejects.toThrow(AssertionError);
});

it('sends writes, forms and streams without listening on a port', async () => {
  const leaving = new AbortController();
  const stream = await client.fetch('/api/publishers/events/', { signal: leaving.signal });
  const form = new FormData();
  form.set('name', '商务印书馆');
  const created = await client.fetch('/api/publishers/', {
    method: 'POST',
    body: form,
    headers: { authorization: `Token ${token}` },
  });
  const { id } = await created.json();

  let events = '';
  for await (const text of (stream.body as ReadableStream).pipeThrough(new TextDecoderStream())) {
    events += text;
    if (events.includes('商务印书馆')) break;
  }
  leaving.abort();
  expect(events).toContain(`"id":${id}`);

  const rename = 'mutation ($id: Int!) { updatePublisher(id: $id, input: { name: "CP" }) { name } }';
  expect(await client.graphql(rename, { id }, { token })).toEqual({ data: { updatePublisher: { name: 'CP' } } });
  expect(await client.rest('DELETE', `/api/publishers/${id}/`, { token })).toMatchObject({ status: 204, body: '' });
  expect(process.getActiveResourcesInfo()).not.toContain('TCPServerWrap');
});
