import { spawnSync } from 'node:child_process';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { withConnection } from '../../src/models/migrations/connection.js';
import { folding } from '../../src/models/search/fold.js';
import { searchIndexesOf } from '../../src/models/search/indexes.js';
import { indexedText, indexPattern } from '../../src/models/search/postgresql-index.js';
import { models } from '../fixtures/library/generated/models.js';
import { freshDatabase, querySql, runSql } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { hasPostgres, providers } from '../support/services.js';
import { fillIndexes, found, type Library, libraryApi } from './library.js';

const titleIndex = searchIndexesOf(models.models)[0]?.name;
const hasSqliteShell = !spawnSync('sqlite3', ['-version']).error;
const insert = (id: number, title: string): string => `into "Work" (id, title, copy) values (${id}, '${title}', '')`;

const tomes = `with recursive r(n) as (select 1 union all select n + 1 from r where n < 1200)
  insert into "Work" (id, title, copy) select n, 'Tome ' || n, '' from r`;

async function open(provider, script = '', warnings: string[] = []): Promise<Library> {
  const database = await freshDatabase(provider, 'library');
  await runSql(database.url, script);
  const logger = { info() {}, warn: (_, message) => warnings.push(message), error: console.error };
  const library = await openApi(libraryApi(), database.url, { logger });
  onTestFinished(() => library.close().finally(database.drop));
  return library;
}

/** The rows of a search, and whether its statement went by an index. */
async function search(library: Library, text: string): Promise<[ids: number[], isIndexed: boolean]> {
  let ids: number[] = [];
  const statements = await library.statements(async () => (ids = await found(library, 'works', text)));
  expect(statements).toHaveLength(1);
  return [ids, / in \(select \* from "#\d+"\)/.test(statements.join())];
}

const queued = async ({ databaseUrl }: Library): Promise<number> =>
  (await querySql(databaseUrl, `select 1 from "${titleIndex}_queue"`)).length;

// MySQL has no such index, and scans.
describe.each(providers.filter((provider) => provider !== 'mysql'))('a search index on %s', (provider) => {
  it('follows writes made outside the API, before and after they are indexed', async () => {
    const library = await open(provider);
    const { databaseUrl } = library;
    const steps: [sql: string, expected: Record<string, number[]>][] = [
      [`insert ${insert(1, 'Émile')}; insert ${insert(2, 'Nana')}`, { emile: [1], nana: [2] }],
      [`update "Work" set title = 'Thérèse' where id = 1`, { emile: [], therese: [1] }],
      [`update "Work" set id = 3 where id = 1`, { therese: [3] }],
      [`insert ${insert(2, 'Pot')} on conflict (id) do update set title = 'Rêve'`, { nana: [], reve: [2] }],
      [`delete from "Work" where id = 3; insert ${insert(3, 'Germinal')}`, { therese: [], germinal: [3] }],
      [
        `insert into "Shelf" values ('hall', 1, 'Poésie', ''); update "Work" set shelf_room = 'hall', shelf_number = 1 where id = 2`,
        { poesie: [2] },
      ],
    ];
    for (const [sql, expected] of steps) {
      await runSql(databaseUrl, sql);
      for (const _ of ['queued', 'indexed']) {
        for (const [text, ids] of Object.entries(expected))
          expect(await search(library, text), sql).toEqual([ids, true]);
        await fillIndexes(library);
      }
    }
    await runSql(
      databaseUrl,
      `insert into "Shelf" values ('hall', 2, 'Prose', ''); update "Shelf" set room = 'attic' where number = 2`,
    );
    await fillIndexes(library);
    expect((await library.rest('GET', '/api/shelves/?search=prose')).body.results).toEqual([
      { room: 'attic', number: 2 },
    ]);
    expect(await search(library, 'ge')).toEqual([[3], false]);
    expect(await search(library, 'ge minal')).toEqual([[3], true]);
  });

  it('goes by the rarest term, and scans for a common one', async () => {
    const library = await open(provider, tomes);
    await fillIndexes(library);
    expect(await search(library, 'tome 777')).toEqual([[777], true]);
    expect(await search(library, 'tome 77 8')).toEqual([[778, 877], false]);
  });

  it('scans and warns where the index is declared but not there', async () => {
    const drop = { sqlite: `drop table "${titleIndex}_text"`, postgresql: `drop index "${titleIndex}"` }[provider];
    const warnings: string[] = [];
    const library = await open(provider, `insert ${insert(1, 'Émile')}; ${drop}`, warnings);
    expect(await search(library, 'emile')).toEqual([[1], false]);
    expect(warnings).toEqual([expect.stringMatching(/search index of Work\.title, .* `npx diptych migrate`/)]);
  });
});

describe('a search index on SQLite', () => {
  it.skipIf(!hasSqliteShell)(
    "takes the writes of another program's SQLite, whatever their conflict clause",
    async () => {
      const library = await open('sqlite', `insert ${insert(1, 'Émile')}; insert ${insert(2, 'Nana')}`);
      await fillIndexes(library);
      const script = `pragma trusted_schema = off; insert or replace ${insert(1, 'Rêve')}; replace ${insert(5, 'Nana')};
      update or fail "Work" set title = 'Œuvre' where id = 1; insert or rollback ${insert(6, 'x')};
      update "Work" set title = cast(x'ff' as text) || 'broken' where id = 6; vacuum`;
      const { stderr } = spawnSync('sqlite3', [library.databaseUrl.slice('file:'.length), script], {
        encoding: 'utf8',
      });
      expect(stderr).toBe('');
      for (const rows of [3, 0]) {
        expect(await queued(library)).toBe(rows);
        for (const [text, ids] of Object.entries({ emile: [], reve: [], oeuvre: [1], nana: [5], broken: [6] }))
          expect(await search(library, text)).toEqual([ids, true]);
        await fillIndexes(library);
      }
    },
  );

  it('searches while it cannot write, and drains a long queue by itself', async () => {
    const library = await open('sqlite');
    await withConnection(library.databaseUrl, async ({ run }) => {
      await run(`${tomes}; begin immediate`);
      expect(await search(library, '1111')).toEqual([[1111], false]);
      await run('rollback');
    });
    await vi.waitFor(async () => expect(await search(library, 'tome 777')).toEqual([[777], true]), 20_000);
  });

  it('is not trusted once another program has dropped a trigger, until migrate makes it anew', async () => {
    const library = await open('sqlite');
    await runSql(library.databaseUrl, `drop trigger "${titleIndex}_insert"; insert ${insert(1, 'Émile')}`);
    expect(await search(library, 'emile')).toEqual([[1], false]);
    await fillIndexes(library);
    expect(await search(library, 'emile')).toEqual([[1], true]);
  });
});

describe.skipIf(!hasPostgres)('a search index on PostgreSQL', () => {
  it("is on the expression that searches use, in the bookstore's migration too, and misses no character", async () => {
    const { url, drop } = await freshDatabase('postgresql');
    onTestFinished(drop);
    const explain = `set enable_seqscan = off; set enable_indexscan = off; set enable_indexonlyscan = off; explain select price from "Book" where ${indexedText('name')} like '%abc%'`;
    expect(JSON.stringify(await querySql(url, explain))).toContain('_diptych_search_Book_name');

    const pairs = [...folding().table].map(([text, folded]) => [`é${text}x`, indexPattern(`e${folded}x`)]);
    const given = `json_array_elements($json$${JSON.stringify(pairs)}$json$) as pair`;
    expect(
      await querySql(url, `select pair from ${given} where ${indexedText('(pair ->> 0)')} not like pair ->> 1`),
    ).toEqual([]);
    for (const alphabet of [
      'abcdefghijklmnopqrstuvwxyz',
      'αβγδεζηθικλμνξοπρστυφχψω',
      'абвгдежзиклмнопрстуфхцчшщъыьэюя',
    ])
      expect(indexPattern(alphabet)).toBe(`%${alphabet}%`);
  });
});
