import { beforeAll, expect, it } from 'vitest';
import type { Result } from '../shop.js';
import type { Stage } from './stage.js';

export function hostileSizes({ shop }: Stage): void {
  let publisher: number;
  let book: number;

  beforeAll(async () => {
    const input = await shop().bookInput();
    const books = Array.from({ length: 900 }, (_, index) => ({ ...input, name: `volume ${index}` }));
    publisher = input.publisher;
    book = (await shop().rest('POST', '/api/books/bulk/', books)).body[0].id;
    await shop().add('Comment', { book, body: 'Long.' });
    await shop().add('Account', { name: 'Purse' });
  });

  /** One path of relations, asked of both surfaces. */
  function follow(type: string, id: number, path: string): Promise<Result[]> {
    const selection = path.split('.').reduceRight((inner, relation) => `${relation} { ${inner} }`, 'name');
    return Promise.all([
      shop().rest('GET', `/api/${type}s/${id}/?fields=${path}.name&expand=${path}`),
      shop().graphql(`{ ${type}(id: ${id}) { ${selection} } }`),
    ]);
  }

  it('allows publishers → books → comments → owner → accounts', async () => {
    const path = 'books.comments.owner.accounts';
    const [byRest, byGraphql] = await follow('publisher', publisher, path);
    expect(byRest?.body.books[0].comments[0].owner.accounts).toContainEqual({ name: 'Purse' });
    expect(byGraphql).toEqual(byRest);
    const lists = [
      await shop().rest('GET', `/api/publishers/?page_size=100&ordering=-id&expand=${path}`),
      await shop().graphql(
        '{ publishers(last: 100) { nodes { books { comments { owner { accounts { name } } } } } } }',
      ),
    ];
    expect(lists.map(({ status }) => status)).toEqual([200, 200]);
  });

  // Left to run, these read 810,000 and 729 million rows: the second would outlast the test.
  it.each(['publisher.books.publisher.books', 'publisher.books.publisher.books.publisher.books'])(
    'stops book → %s',
    async (path) => {
      const [byRest, byGraphql] = await follow('book', book, path);
      expect(byRest).toEqual({ status: 400, body: { detail: expect.stringContaining('"rows"') } });
      expect(byGraphql).toEqual(byRest);
    },
  );

  it('stops the same from a list, and from the response of a write, which it undoes', async () => {
    const path = 'publisher.books.publisher.books';
    const selection = 'publisher { books { publisher { books { name } } } }';
    const results = [
      await shop().rest('GET', `/api/books/?publisher=${publisher}&expand=${path}`),
      await shop().graphql(`{ books(last: 20) { nodes { ${selection} } } }`),
      await shop().rest('PATCH', `/api/books/${book}/?expand=${path}`, { price: '1.00' }),
      await shop().graphql(`mutation { updateBook(id: ${book}, input: { price: "1.00" }) { ${selection} } }`),
    ];
    for (const { body } of results) expect(body).toEqual({ detail: expect.stringContaining('"rows"') });
    expect((await shop().read(`/api/books/${book}/`)).price).toBe('100.00');
  });

  it('counts the conditions that a nested filter tests for each row', async () => {
    const filtered = (count: number): Promise<Result> => {
      const names = Array.from({ length: count }, (_, at) => `{ name: { icontains: "absent ${at}" } }`);
      const inner = `publisher { books(where: { OR: [${names}] }) { id } }`;
      return shop().graphql(`{ publisher(id: ${publisher}) { books(first: 200) { ${inner} } } }`);
    };
    expect((await filtered(5)).status).toBe(200);
    expect((await filtered(49)).body).toEqual({ detail: expect.stringContaining('"rows"') });
  });

  it('stops a vast response of few rows', async () => {
    const names = Array.from({ length: 50 }, (_, at) => `${'a'.repeat(1000)}${at}: name`).join(' ');
    const { body } = await shop().graphql(`{ publisher(id: ${publisher}) { books { ${names} } } }`);
    expect(body).toEqual({ detail: expect.stringContaining('"answerSize"') });
  });

  it('counts the rows of all the root fields of a request together', async () => {
    const wide = `publisher(id: ${publisher}) { books(first: 30) { publisher { books { id } } } }`;
    const fields = (count: number): string => Array.from({ length: count }, (_, at) => `a${at}: ${wide}`).join(' ');
    expect((await shop().graphql(`{ ${fields(1)} }`)).status).toBe(200);
    expect((await shop().graphql(`{ ${fields(6)} }`)).body).toEqual({ detail: expect.stringContaining('"rows"') });
  });
}
