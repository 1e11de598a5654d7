import { allowAny, define, readOnlyModelViewSet } from 'diptych';
import { describe, expect, it, onTestFinished } from 'vitest';
import { models } from '../../prisma/generated/models.js';
import { requireColumns } from '../../src/cli/missing-columns.js';
import { freshDatabase, runSql } from '../support/databases.js';
import { allProviders } from '../support/services.js';

const { serializer, createApi } = define(models);
const api = createApi({ permissions: [allowAny] });
api.register('books', readOnlyModelViewSet(serializer('Book', { fields: ['id', 'name', 'authors'] })));

const { Book, Comment } = models.models;
const quoted = (name: string | undefined): string => `"${name}"`;
const rename = (column: string): string => `alter table ${quoted(Book?.table)} rename column ${column} to other`;

describe.each(allProviders)('the check at start-up on %s', (provider) => {
  async function warningsAfter(script: string): Promise<string[]> {
    const { url, drop } = await freshDatabase(provider);
    onTestFinished(drop);
    await runSql(url, script);
    const warnings: string[] = [];
    await requireColumns(url, api.compile(provider), (message) => warnings.push(message));
    return warnings;
  }

  it('minds no table that the models lack', async () => {
    expect(await warningsAfter('create table theirs (id int)')).toEqual([]);
  });

  if (provider === 'mysql') {
    it("minds the letter case of no column's name", async () => {
      expect(await warningsAfter(`alter table ${quoted(Book?.table)} rename column name to NAME`)).toEqual([]);
    });
  }

  it.each([
    [rename('name'), '(Book.name)'],
    [`alter table ${quoted(Book?.table)} rename to other`, '(Book)'],
    [`drop table ${quoted(Book?.relations.authors?.joinTable?.name)}`, 'the table _'],
  ])('refuses to serve after %s', async (script, named) => {
    await expect(warningsAfter(script)).rejects.toThrow(named);
  });

  if (provider === 'sqlite') {
    it('takes a view that cannot be read for missing, and still finds the rest', async () => {
      const script = `drop table ${quoted(Comment?.table)}; create view ${quoted(Comment?.table)} as select * from gone`;
      expect(await warningsAfter(script)).toEqual([expect.stringMatching(/lacks the table \S+ \(Comment\)\./)]);
    });
  }

  it.each([
    [rename('price'), '(Book.price)'],
    [`drop table ${quoted(Comment?.table)}`, '(Comment)'],
  ])('only warns after %s, which is not served', async (script, named) => {
    expect(await warningsAfter(script)).toEqual([expect.stringContaining(named)]);
  });
});
