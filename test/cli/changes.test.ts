import { describe, expect, it } from 'vitest';
import { breakingRestChanges } from '../../src/cli/changes/openapi.js';

type Node = Record<string, unknown>;

const text = { type: 'string' };
const object = (properties: Node, required: string[] = []): Node => ({ type: 'object', properties, required });
const json = (schema: Node): Node => ({ content: { 'application/json': { schema } } });
const documentOf = (post: Node, schemas: Node = {}): Node => ({ paths: { '/a/': { post } }, components: { schemas } });
const sending = (schema: Node): Node => documentOf({ requestBody: json(schema) });
const reading = (schema: Node, schemas?: Node): Node => documentOf({ responses: { 200: json(schema) } }, schemas);
const asking = (parameter: Node): Node => documentOf({ parameters: [{ in: 'query', name: 'q', ...parameter }] });

describe('a change that breaks a REST client in one direction only', () => {
  const nullable = { type: ['string', 'null'] };
  it.each<[string, Node, Node]>([
    ['POST /a/ was removed', documentOf({}), { paths: {} }],
    ['request.a was removed', sending(object({ a: text })), sending(object({}))],
    ['request.a is now required', sending(object({ a: text })), sending(object({ a: text }, ['a']))],
    ['request no longer takes null', sending(nullable), sending(text)],
    ['request no longer takes number', sending({ type: 'number' }), sending({ type: 'integer' })],
    ['request no longer takes b', sending({ ...text, enum: ['a', 'b'] }), sending({ ...text, enum: ['a'] })],
    ['request has a stricter maxLength: 3', sending({ ...text, maxLength: 9 }), sending({ ...text, maxLength: 3 })],
    ['request has a stricter minLength: 1', sending(text), sending({ ...text, minLength: 1 })],
    ['response.a was removed', reading(object({ a: text })), reading(object({}))],
    ['response.a may now be absent', reading(object({ a: text }, ['a'])), reading(object({ a: text }))],
    ['response may now be null', reading(text), reading({ anyOf: [text, { type: 'null' }] })],
    [
      'response[] may now be null',
      reading({ type: 'array', items: text }),
      reading({ type: 'array', items: nullable }),
    ],
    ['it no longer returns 200', reading(text), documentOf({})],
    ['query parameter q was removed', asking({}), documentOf({})],
    ['query parameter q is now required', asking({}), asking({ required: true })],
    [
      'it now needs credentials',
      documentOf({ security: [{}, { token: [] }] }),
      documentOf({ security: [{ token: [] }] }),
    ],
  ])('%s', (change, older, newer) => {
    expect(breakingRestChanges(older, newer)).toEqual([expect.stringContaining(change)]);
    expect(breakingRestChanges(newer, older)).toEqual([]);
  });
});

it('follows references that lead back to themselves, whatever they are called', () => {
  const tree = (name: string, label: Node): Node => {
    const reference = { $ref: `#/components/schemas/${name}` };
    return reading(reference, { [name]: object({ parent: reference, label }) });
  };
  expect(breakingRestChanges(tree('A', text), tree('B', text))).toEqual([]);
  expect(breakingRestChanges(tree('A', text), tree('B', { type: 'integer' }))).toEqual([
    'POST /a/: response.label may now be integer',
  ]);
});

it('ignores the name of a path parameter', () => {
  const route = (name: string): Node => ({
    paths: { [`/a/{${name}}/`]: { get: { parameters: [{ in: 'path', name, required: true, schema: text }] } } },
  });
  expect(breakingRestChanges(route('id'), route('key'))).toEqual([]);
});
