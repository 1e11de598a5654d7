// The small parsers of the read path, under arbitrary input.
import { ApiError } from 'diptych';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { selectionFor } from '../../src/actions/index.js';
import { decodeCursor, encodeCursors } from '../../src/store/cursors.js';
import { type Bookstore, openBookstore } from '../support/bookstore.js';
import { providers } from '../support/services.js';

const seeded = (numRuns) => ({ seed: 20261221, numRuns });

describe.each(providers)('on %s', (provider) => {
  let app: Bookstore;
  beforeAll(async () => {
    app = await openBookstore(provider, { sampleData: true });
  });
  afterAll(() => app.close());
  const books = () => app.service.runtime.registry.defaultVersion.resources.get('books');

  const leaves = ({ items }, prefix = '') =>
    items.flatMap(({ as, selection }) => (selection ? leaves(selection, `${prefix}${as}.`) : [prefix + as]));

  it('selects exactly the paths that `fields` names, in any order and spacing', () => {
    const paths = [
      'id',
      'byline',
      'authors.name',
      'authors.detail.address',
      'publisher.books.price',
      'comments.owner.email',
    ];
    const property = fc.property(
      fc.array(fc.constantFrom(...paths), { minLength: 1 }),
      fc.constantFrom(',', ' , ', ',,'),
      (chosen, comma) => {
        const selection = selectionFor(app.service.runtime, books().serializer, chosen.join(comma));
        expect(leaves(selection).sort()).toEqual([...new Set(chosen)].sort());
      },
    );
    fc.assert(property, seeded(200));
  });

  it('reads any other selection, or refuses it with a 400', () => {
    const piece = fc.oneof(
      fc.constantFrom('.', ',', 'authors', 'books', 'name', 'password', '__proto__', 'constructor'),
      fc.string({ unit: 'binary', maxLength: 2 }),
    );
    const text = fc.array(piece).map((pieces) => pieces.join(''));
    const property = fc.property(text, text, (fields, expand) => {
      try {
        expect(leaves(selectionFor(app.service.runtime, books().serializer, fields, expand)).join()).not.toMatch(
          /password|proto|constructor/,
        );
      } catch (error) {
        if (!(error instanceof ApiError)) throw error;
        expect(error.status).toBe(400);
      }
    });
    fc.assert(property, seeded(1000));
  });

  const orderBy = (...names) =>
    names.map((name) => ({ operand: books().listing.ordering.get(name), descending: false }));

  it('gets back from a cursor what went in, but only under the same ordering', () => {
    const order = orderBy('name', 'price', 'id');
    const price = fc.integer().map((cents) => (cents / 100).toFixed(2));
    const name = fc.string({ unit: 'grapheme' }).filter((text) => !text.includes('\0'));
    const property = fc.property(fc.tuple(fc.option(name), price, fc.integer()), (position) => {
      const [cursor] = encodeCursors(order, [position]);
      expect(decodeCursor(order, cursor, provider)).toEqual(position);
      expect(decodeCursor(orderBy('price', 'name', 'id'), cursor, provider)).toBeUndefined();
    });
    fc.assert(property, seeded(300));
  });

  it('returns a page or a 400 for a cursor with any values in it', async () => {
    const odd = fc.constantFrom(
      '1e999',
      '1e300',
      'NaN',
      '0000-00-00T00:00',
      '2021-02-31T00:00:00',
      '2021-01-01T00:00:00',
      2 ** 53,
      2 ** 40,
      1.5,
      3,
      '9.5',
    );
    const value = fc.oneof(odd, fc.jsonValue({ maxDepth: 1 }));
    const property = fc.asyncProperty(
      fc.constantFrom('name', 'price', 'published_on'),
      value,
      value,
      async (name, first, second) => {
        const [after] = encodeCursors(orderBy(name, 'id'), [[first, second]]);
        const { errors } = await app.graphql(
          `query ($after: String) { books(ordering: [${name}_asc], after: $after) { nodes { id } } }`,
          { after },
        );
        expect(errors?.[0].extensions.status ?? 400).toBe(400);
      },
    );
    await fc.assert(property, seeded(120));
  });

  it('finds by a text filter just the names that hold the text, in any letter case', async () => {
    const letter = fc.constantFrom(...'aAéÉ%_\\[]*?^$.(-"\'中');
    const word = (maxLength) => fc.array(letter, { minLength: 1, maxLength }).map((letters) => letters.join(''));
    await app.db.book.createMany({
      data: fc.sample(word(8), seeded(50)).map((name) => ({ name, price: 1, publisher_id: 1 })),
    });
    const rows = await app.db.book.findMany({ orderBy: { id: 'asc' } });
    const property = fc.asyncProperty(word(2), async (text) => {
      const { body } = await app.rest(
        'GET',
        `/api/books/?fields=id&page_size=100&name__icontains=${encodeURIComponent(text)}`,
      );
      expect(body.results).toEqual(
        rows.filter(({ name }) => name.toLowerCase().includes(text.toLowerCase())).map(({ id }) => ({ id })),
      );
    });
    await fc.assert(property, seeded(80));
  });
});
