import { readFileSync } from 'node:fs';
import { action, allowAny, type ExceptionHandler, field, mixins, modelViewSet, ValidationError } from 'diptych';
import { beforeAll, describe, expect, it } from 'vitest';
import { fieldsMessages } from '../../src/errors/messages/fields.js';
import { journal, servedJournal } from '../support/journal.js';
import { providers } from '../support/services.js';
import { Conformance } from './openapi/conforms.js';

function refuse(...given: ConstructorParameters<typeof ValidationError>): never {
  throw new ValidationError(...given);
}

const post = journal.serializer('Post', {
  fields: {
    title: { minLength: 2, messages: { minLength: 'Short.', unique: 'Taken.', invalid: 'Not text.' } },
    body: { messages: { invalid: 'Not text.' }, validate: (body) => body !== 'spam' || refuse('No spam.', 'spam') },
  },
  validate: ({ title, body }) => title === body && refuse({ title: 'Same.', body: 'Same.' }, { title: 'repeated' }),
});
const user = journal.serializer('User', {
  fields: { email: field.email(), posts: field.nested(post, { write: 'nested' }) },
});
const exceptionHandler: ExceptionHandler = (_error, standard) => ({
  ...standard(),
  data: { why: standard().codes ?? null },
});
const schema = { type: 'object', required: ['why'] };
const api = journal
  .createApi({ permissions: [allowAny], policies: [journal.policy('Post', { scope: true })] })
  .register('posts', modelViewSet(post))
  .register('coded', modelViewSet(post, { mixins: [mixins.bulk], errors: { codes: true } }))
  .register('users', modelViewSet(user, { errors: { codes: true } }))
  .register('handled', modelViewSet(post, { exceptionHandler, errors: { schema } }))
  .register(
    'strict',
    modelViewSet(post, {
      errors: { envelope: 'errors', validationStatus: 422 },
      actions: { fail: action({ run: () => refuse('No.') }) },
    }),
  );

describe.each(providers)('errors on %s', (provider) => {
  const app = servedJournal(provider, api);
  let described: Conformance;
  const send = async (line: string, status: number, json?: unknown) =>
    (await described.exchange(line, status, { json })).body;

  beforeAll(async () => {
    described = new Conformance(app, (await app.rest('GET', '/api/openapi.json')).body);
    await app.db.post.create({ data: { title: 'taken', body: 'x' } });
  });

  it("leave the application's own texts as strings for a script that catches them", async () => {
    const error = await app.service.call('posts', 'create', { input: { title: 'a', body: 'spam' } }).catch((e) => e);
    expect(error.detail).toStrictEqual({ title: ['Short.'], body: ['No spam.'] });
  });

  it.each([
    [
      { title: 'a', body: 'spam' },
      '{"title":["Short."],"body":["No spam."]}',
      { title: ['minLength'], body: ['spam'] },
    ],
    [{ title: 'taken', body: 'x' }, '{"title":["Taken."]}', { title: ['unique'] }],
    [
      { title: 'same', body: 'same' },
      '{"title":["Same."],"body":["Same."]}',
      { title: ['repeated'], body: ['invalid'] },
    ],
    [{ title: 'ok', body: '' }, '{"body":["This cannot be left blank."]}', { body: ['blank'] }],
  ])('%j has the standard body, and the same codes everywhere', async (json, text, codes) => {
    expect((await app.rest('POST', '/api/posts/', { json })).text).toBe(text);
    expect(await send('POST /api/coded/', 400, json)).toEqual({ errors: JSON.parse(text), codes });
    expect(await send('POST /api/handled/', 400, json)).toEqual({ why: codes });
    const { errors } = await app.graphql('mutation ($json: PostCreateInput!) { createPost(input: $json) { title } }', {
      json,
    });
    expect(errors[0].extensions).toEqual({ status: 400, code: 'invalid', detail: JSON.parse(text), codes });
  });

  it('has codes in the place of nested and bulk errors', async () => {
    const items = [{ title: 'good', body: 'x' }, { body: 'spam' }];
    const codes = [{}, { title: ['required'], body: ['spam'] }];
    expect((await send('POST /api/coded/bulk/', 400, items)).codes).toEqual(codes);
    expect((await send('POST /api/users/', 400, { email: 'x', posts: items })).codes).toEqual({
      email: ['invalidEmail'],
      posts: codes,
    });
    expect((await send('GET /api/coded/9/', 404)).codes).toEqual({ detail: ['not_found'] });
  });

  it('sends bad input as a 422, and every failure in the envelope, as OpenAPI says', async () => {
    expect(await send('POST /api/strict/', 422, { title: 'a', body: 'x' })).toEqual({ errors: { title: ['Short.'] } });
    expect(await send('POST /api/strict/fail/', 422)).toEqual({ errors: { non_field_errors: ['No.'] } });
    expect(await send('GET /api/strict/9/', 404)).toEqual({ errors: { detail: [expect.any(String)] } });
    await described.exchange('POST /api/strict/', 400, { body: '{', headers: { 'content-type': 'application/json' } });
    await send('GET /api/posts/9/', 404);
  });
});

it('lists the code of every field rule in docs/errors.md', () => {
  const page = readFileSync(new URL('../../docs/errors.md', import.meta.url), 'utf8');
  expect(Object.keys(fieldsMessages).filter((code) => !page.includes(`\`${code}\``))).toEqual([]);
});
