import { describe, expect, it } from 'vitest';
import { type Surface, statuses, surfaces, times } from '../shop.js';
import type { Stage } from './stage.js';

export function conditionalRequests({ shop }: Stage): void {
  const newBook = async (): Promise<number> => shop().add('Book', await shop().bookInput());

  async function tagOf(surface: Surface, id: number, query = ''): Promise<string> {
    if (surface === 'GraphQL') return (await shop().graphql(`{ book(id: ${id}) { _etag } }`)).body._etag;
    return (await shop().client.rest('GET', `/api/books/${id}/${query}`)).headers.get('ETag') ?? 'none';
  }

  it('returns 304 until the row, or a row nested in it, changes', async () => {
    const input = await shop().bookInput();
    const id = await shop().add('Book', input);
    for (const path of [`/api/books/${id}/`, `/api/books/?publisher=${input.publisher}`]) {
      const tag = (await shop().client.rest('GET', path)).headers.get('ETag') ?? 'none';
      // fetch would add `Cache-Control: no-cache` to a conditional request.
      const headers = { 'If-None-Match': tag, 'Cache-Control': 'max-age=0' };
      expect(await shop().client.rest('GET', path, { headers })).toMatchObject({ status: 304, text: '' });
      await shop().update('REST', 'Author', input.authors[0] as number, { name: shop().newName() });
      expect((await shop().client.rest('GET', path, { headers })).status).toBe(200);
    }
  });

  describe.each(surfaces)('on %s', (surface) => {
    it('lets one of eight edits with one tag win', async () => {
      const id = await newBook();
      const ifMatch = await tagOf(surface, id);
      const results = await times(8, (index) => shop().update(surface, 'Book', id, { price: `${index}` }, { ifMatch }));
      expect(statuses(results)).toEqual({ 200: 1, 412: 7 });
      const winner = results.findIndex(({ status }) => status === 200);
      expect((await shop().read(`/api/books/${id}/`)).price).toBe(`${winner}.00`);
    });

    it('refuses a custom action and a delete with a stale tag, and takes them with the present one', async () => {
      const id = await newBook();
      const ifMatch = await tagOf(surface, id);
      expect((await shop().discount(surface, id, 50, { ifMatch })).body.price).toBe('50.00');
      expect((await shop().discount(surface, id, 50, { ifMatch })).status).toBe(412);
      expect((await shop().remove(surface, 'Book', id, { ifMatch })).status).toBe(412);
      expect((await shop().remove(surface, 'Book', id, { ifMatch: await tagOf(surface, id) })).status).toBe(200);
    });

    it("takes the other surface's tag, a list of tags, and *", async () => {
      const id = await newBook();
      const other = surface === 'REST' ? 'GraphQL' : 'REST';
      const tags = [() => tagOf(other, id), async () => `"stale", ${await tagOf(surface, id)}`, async () => '*'];
      for (const [index, tag] of tags.entries()) {
        const { status } = await shop().update(surface, 'Book', id, { price: `${index}` }, { ifMatch: await tag() });
        expect(status).toBe(200);
      }
    });
  });

  it('holds a mutation to the If-Match header', async () => {
    const id = await newBook();
    const headers = { 'If-Match': await tagOf('REST', id) };
    const edit = (price: string): Promise<{ status: number }> =>
      shop().graphql(`mutation { updateBook(id: ${id}, input: { price: "${price}" }) { id } }`, {}, { headers });
    expect([(await edit('1')).status, (await edit('2')).status]).toEqual([200, 412]);
  });

  it.each(['?fields=name', '?expand=publisher', '?format=envelope'])(
    'takes the tag of a read with %s',
    async (query) => {
      const id = await newBook();
      const ifMatch = await tagOf('REST', id, query);
      const edit = (name: string): Promise<{ status: number }> =>
        shop().rest('PATCH', `/api/books/${id}/${query}`, { name }, { ifMatch });
      expect([(await edit('Once')).status, (await edit('Twice')).status]).toEqual([200, 412]);
    },
  );
}
