import { describe, expect, it } from 'vitest';
import { runSql } from '../../support/databases.js';
import { password, statuses, surfaces, times } from '../shop.js';
import type { Stage } from './stage.js';

export function races({ provider, shop, databaseUrl }: Stage): void {
  describe.each(surfaces)('on %s', (surface) => {
    it('lets exactly one of 30 creates of a book win', async () => {
      const input = await shop().bookInput();
      const results = await times(30, () => shop().create(surface, 'Book', input));
      expect(statuses(results)).toEqual({ 200: 1, 400: 29 });
      expect(results.find(({ status }) => status === 400)?.body).toEqual({
        name: ['this publisher already has a book of that name'],
      });
      expect((await shop().read(`/api/publishers/${input.publisher}/`)).book_count).toBe(1);
    });

    it('applies four discounts one after another', async () => {
      const id = await shop().add('Book', await shop().bookInput());
      const results = await times(4, () => shop().discount(surface, id, 50));
      expect(results.map(({ body }) => body.price).sort()).toEqual(['12.50', '25.00', '50.00', '6.25']);
      expect((await shop().read(`/api/books/${id}/`)).price).toBe('6.25');
    });

    it('never lets a book join a publisher that is being deleted', async () => {
      const input = await shop().bookInput();
      for (let round = 0; round < 8; round += 1) {
        const publisher = await shop().add('Publisher');
        const moves = [
          () => shop().create(surface, 'Book', { ...input, publisher }),
          () => shop().remove(surface, 'Publisher', publisher),
        ];
        const results = await Promise.all((round % 2 ? moves : moves.reverse()).map((move) => move()));
        const outcome = (round % 2 ? results : results.reverse()).map(({ status }) => status).join();
        expect(['200,409', '400,200']).toContain(outcome);
      }
    });

    it('fails none of sixteen clients that write unrelated rows', async () => {
      const results = await times(16, async () => {
        const input = await shop().bookInput();
        const created = await shop().create(surface, 'Book', input);
        const changed = await shop().update(surface, 'Book', created.body.id, { name: shop().newName() });
        return [created, changed, await shop().remove(surface, 'Book', created.body.id)];
      });
      expect(statuses(results.flat())).toEqual({ 200: 48 });
    });

    it('keeps both of two edits to different fields', async () => {
      const id = await shop().add('Author', { name: 'edited', detail: { telephone: '1' } });
      const edits = [{ age: 40 }, { detail: { address: 'here' } }, { detail: { telephone: '2' } }];
      await Promise.all(edits.map((edit) => shop().update(surface, 'Author', id, edit)));
      expect(await shop().read(`/api/authors/${id}/`)).toMatchObject({
        age: 40,
        detail: { address: 'here', telephone: '2' },
      });
    });

    it('gives a username to one of those who want it', async () => {
      const input = { username: `twin-${surface}`, password, re_password: password };
      const results = await times(2, () => shop().create(surface, 'User', input));
      expect(statuses(results)).toEqual({ 200: 1, 400: 1 });
      expect(Object.keys(results.find(({ status }) => status === 400)?.body)).toEqual(['username']);
    });
  });

  it('shows a reader no half of a write', async () => {
    const id = await shop().add('Author', { name: '0', detail: { telephone: '0' } });
    const rename = (name: string): Promise<unknown> =>
      shop().update('REST', 'Author', id, { name, detail: { telephone: name } });
    const rounds = await times(30, (index) => Promise.all([rename(`${index}`), shop().read(`/api/authors/${id}/`)]));
    expect(rounds.filter(([, author]) => author.name !== author.phone)).toEqual([]);
  });

  it('reports a constraint that only the database knows, on its field where the columns are known', async () => {
    const check = {
      postgresql: `alter table "Publisher" add check (name <> 'Forbidden')`,
      mysql: `alter table "Publisher" add check (name <> 'Forbidden')`,
      sqlite: `create trigger forbid before insert on "Publisher" when new.name = 'Forbidden'
        begin select raise(abort, 'no'); end`,
    }[provider];
    // MySQL has no partial index, so there the earlier rows get addresses of their own.
    const [before, after] =
      provider === 'mysql' ? ['update "Publisher" set address = id;', ''] : ['', "where address <> ''"];
    await runSql(databaseUrl(), `${before} create unique index own on "Publisher" (address) ${after}; ${check}`);
    await shop().add('Publisher', { name: 'First', address: 'Taken Street' });
    for (const surface of surfaces) {
      const twin = await shop().create(surface, 'Publisher', { name: 'Second', address: 'Taken Street' });
      expect(twin).toEqual({ status: 400, body: { address: [expect.stringContaining('constraint')] } });
      const refused = await shop().create(surface, 'Publisher', { name: 'Forbidden' });
      const error = expect.stringContaining('constraint');
      expect(refused).toEqual(
        provider === 'sqlite' ? { status: 409, body: { detail: error } } : { status: 400, body: { name: [error] } },
      );
    }
    if (provider === 'mysql') await runSql(databaseUrl(), 'drop index own on "Publisher"');
  });
}
