import { getIntrospectionQuery } from 'graphql';
import { describe, expect, it } from 'vitest';
import { ApiError } from '../../src/errors/client.js';
import { defaultLimits, type Limits } from '../../src/errors/limits.js';
import type { Message } from '../../src/errors/message.js';
import { parseWithinLimits } from '../../src/graphql/transport/document-limits.js';
import { DocumentCache } from '../../src/graphql/transport/documents.js';

const { depth } = defaultLimits;

function times(count: number, text: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => text(index)).join(' ');
}

function brokenLimit(text: string, limits: Partial<Limits> = {}): unknown {
  try {
    parseWithinLimits(text, { ...defaultLimits, ...limits });
    return undefined;
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    return (error.detail as Message).params.limit;
  }
}

const doubling = (leaf: string): string =>
  `${times(60, (n) => `fragment F${n} on T { ...F${n + 1} ...F${n + 1} }`)} fragment F60 on T { ${leaf} }`;

describe('the limits of a document', () => {
  it.each([
    ['aliases', 'written out', `{ ${times(101, (n) => `a${n}: id`)} }`],
    [
      'aliases',
      'multiplied by a fragment',
      `{ a { ...F } b { ...F } } fragment F on T { ${times(51, (n) => `a${n}: id`)} }`,
    ],
    ['fields', 'written out', `{ ${times(1001, (n) => `f${n}`)} }`],
    ['fields', 'far too many to parse', `{ ${times(200_000, () => 'id')} }`],
    ['fields', 'doubled by fragments', `{ ...F0 } ${doubling('id')}`],
    ['fields', 'doubled by fragments that no operation uses', `{ id } ${doubling('id')}`],
    ['fields', 'doubled down to an unknown fragment', `{ ...F0 } ${doubling('...Missing')}`],
    ['fields', 'doubled beneath introspection', `{ __schema { ...F0 } } ${doubling('name')}`],
    ['fields', 'that validation would compare in pairs', `{ ${times(400, () => `a(b: [${times(50, String)}])`)} }`],
    ['fields', 'given as arguments', `{ a(${times(1001, () => 'b: 1')}) }`],
    ['depth', 'just too deep', `{ ${'a { '.repeat(depth + 4)} id ${'} '.repeat(depth + 5)}`],
    ['depth', 'deep enough to overflow the stack', `{ ${'... { '.repeat(20_000)} id ${'} '.repeat(20_001)}`],
    [
      'depth',
      'reached through fragments',
      `{ ...F0 } ${times(20, (n) => `fragment F${n} on T { a { ...F${n + 1} } }`)}`,
    ],
    ['jsonDepth', 'in an argument', `{ a(b: ${'['.repeat(20_000)}${']'.repeat(20_000)}) }`],
    ['listItems', 'in an argument', `{ a(b: [${times(1001, String)}]) }`],
  ])('refuses %s %s', (limit, _how, text) => {
    expect(brokenLimit(text)).toBe(limit);
  });

  it('allows what is just within them', () => {
    expect(
      brokenLimit(`{ ${times(100, (n) => `a${n}: book(id: ${n}) { id name authors(first: 1) { name } }`)} }`),
    ).toBeUndefined();
    expect(brokenLimit(`{ ${times(1000, (n) => `f${n}`)} }`)).toBeUndefined();
    expect(brokenLimit(`{ list { edges { node { ${'a { '.repeat(depth)} id ${'} '.repeat(depth + 4)}`)).toBeUndefined();
    const book = (n: number): string => `{ name: "Book ${n}", price: "1.00", publisher: 1, authors: [1, 2] }`;
    expect(brokenLimit(`mutation { createBooks(inputs: [${times(1000, book)}]) { id } }`)).toBeUndefined();
  });

  it('allows the many small fragments that client libraries send', () => {
    const fragments = times(300, (n) => `fragment F${n} on Book { id __typename }`);
    expect(brokenLimit(`{ book(id: 1) { ${times(300, (n) => `...F${n}`)} } } ${fragments}`)).toBeUndefined();
  });

  it('allows introspection under the lowest of limits', () => {
    expect(brokenLimit(getIntrospectionQuery(), { fields: 5, depth: 1, aliases: 0 })).toBeUndefined();
    expect(brokenLimit('{ a b c d e f }', { fields: 5 })).toBe('fields');
  });

  it('refuses a fragment that leads to itself', () => {
    expect(() => brokenLimit('{ ...A } fragment A on T { ...B } fragment B on T { ...A }')).toThrow(/within itself/);
  });
});

describe('the cache of documents', () => {
  it('keeps a document until others push it out', () => {
    const documents = new DocumentCache(defaultLimits);
    const first = documents.parse('{ id }');
    expect(documents.parse('{ id }')).toBe(first);
    for (let n = 0; n < 30; n++) documents.parse(`{ a(b: "${String(n).repeat(10_000)}") }`);
    expect(documents.parse('{ id }')).not.toBe(first);
  });

  it('does not keep a large one', () => {
    const documents = new DocumentCache(defaultLimits);
    const text = `{ a(b: "${'x'.repeat(100_000)}") }`;
    expect(documents.parse(text)).not.toBe(documents.parse(text));
  });
});
