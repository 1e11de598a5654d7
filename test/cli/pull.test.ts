import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { layout } from '../../src/cli/layout.js';
import { compareDatabase } from '../../src/cli/pull/drift.js';
import { schemaVariants } from '../../src/models/generator/datamodel.js';
import { readSchema } from '../../src/models/generator/index.js';
import { emptySchema } from '../../src/models/generator/schema-text.js';
import { diffSchemas } from '../../src/models/migrations/engine.js';
import { querySql, runSql } from '../support/databases.js';
import { fixtureModels, projectRoot } from '../support/paths.js';
import { hasPostgres, providers } from '../support/services.js';

import { databaseWith, introspect, migrated, pull, squeezed } from './pulling.js';

const shop = `
  create table author (id integer primary key, name varchar(20) not null, email text unique, age int default 1);
  create table book (id integer primary key, title text not null, author_id int not null references author, pages int);
  create table profile (id integer primary key, author_id int unique references author);
  create table log (line int not null, message text);
  create view titles as select id, title from book;`;

/** SQLite changes little in place, so there the table is made anew. */
function remake(table: string, columns: string): string {
  return `pragma foreign_keys = off; drop table ${table}; create table ${table} (${columns})`;
}

const book = (rest: string): string => remake('book', `id integer primary key, title text not null, ${rest}`);

const changes: [name: string, told: RegExp, postgresql: string | undefined, sqlite?: string | false][] = [
  ['a new column', /^new column book.note/, `alter table book add note text not null default 'it''s "x" // }'`],
  ['a dropped column', /^gone column book.pages/, 'alter table book drop pages'],
  ['a renamed column', /^new column book.leaves/, 'alter table book rename pages to leaves'],
  ['a time default', /^new column book.made/, 'alter table book add made timestamp default current_timestamp'],
  [
    'a new type',
    /pages is now text/i,
    'alter table book alter pages type text',
    book('author_id int not null references author, pages text'),
  ],
  ['a new length', /varying\(40\)/, 'alter table author alter name type varchar(40)', false],
  ['a wider key', /author.id is now bigint/, 'alter table author alter id type bigint', false],
  [
    'a required column',
    /pages is now required/,
    'alter table book alter pages set not null',
    book('author_id int not null references author, pages int not null'),
  ],
  [
    'an optional relation',
    /author_id may now be null/,
    'alter table book alter author_id drop not null',
    book('author_id int references author, pages int'),
  ],
  [
    'a new default',
    /pages now defaults to 7/,
    'alter table book alter pages set default 7',
    book('author_id int not null references author, pages int default 7'),
  ],
  ['a dropped default', /age now defaults to nothing/, 'alter table author alter age drop default', false],
  ['a new unique key', /^new unique key book \(title, pages\)/, 'create unique index once on book (title, pages)'],
  [
    'a one-to-one that becomes a list',
    /^gone unique key profile/,
    'alter table profile drop constraint profile_author_id_key',
    remake('profile', 'id integer primary key, author_id int references author'),
  ],
  [
    'a second relation',
    /^new foreign key book \(editor_id\)/,
    'alter table book add editor_id int references author on delete set null',
  ],
  ['a relation to itself', /^new foreign key author/, 'alter table author add mentor int references author'],
  [
    'a dropped foreign key',
    /^gone foreign key book/,
    'alter table book drop constraint book_author_id_fkey',
    book('author_id int not null, pages int'),
  ],
  [
    'a new delete rule',
    /onDelete: Cascade/,
    'alter table book drop constraint book_author_id_fkey, add foreign key (author_id) references author on delete cascade',
    book('author_id int not null references author on delete cascade, pages int'),
  ],
  ['a dropped relation column', /^gone column book.author_id/, 'alter table book drop author_id', book('pages int')],
  [
    'new tables',
    /^new table tag$/,
    'create table tag (id integer primary key); create table book_tag (book_id int references book, tag_id int references tag)',
  ],
  ['a dropped table', /^gone table profile/, 'drop table profile'],
  ['a changed view', /^gone column titles.id/, 'drop view titles; create view titles as select title, pages from book'],
  ['a table that gains a key', /log now has a key/, 'create unique index by_line on log (line)'],
  [
    'a table that loses its key',
    /profile now has no usable key/,
    'alter table profile drop id',
    remake('profile', 'author_id int unique references author'),
  ],
  [
    'another primary key',
    /^new primary key book \(id, title\)/,
    'alter table book drop constraint book_pkey, add primary key (id, title)',
    false,
  ],
  [
    'a new enum and odd types',
    /^new column book.mood/,
    `create type mood as enum ('calm', 'wild'); alter table book add mood mood default 'wild', add moods mood[], add wait interval, add words tsvector`,
    false,
  ],
  [
    'a table in another schema',
    /^new table sales.sale/,
    'create schema sales; create table sales.sale (id int primary key, book_id int references book)',
    false,
  ],
];

const handWritten = readSchema(join(projectRoot, 'test', 'cli', 'hand-written.prisma'));

// MySQL's statements are in pull-mysql.test.ts.
describe.each(providers.filter((provider) => provider !== 'mysql'))('pull on %s', (provider) => {
  const cases = changes.flatMap(([name, told, postgresql, sqlite = postgresql]) => {
    const script = { postgresql, sqlite }[provider];
    return script ? { name, told, script } : [];
  });

  it.each(cases)('follows $name, to what init would write', async ({ told, script }) => {
    const url = await databaseWith(provider, shop);
    const before = await introspect(url);
    await runSql(url, script);
    const pulled = await pull(url, before);
    expect(pulled.told).toContainEqual(expect.stringMatching(told));
    expect(pulled.models).toBe(pulled.snapshot);
    expect(await diffSchemas(pulled.snapshot, (await introspect(url)).snapshot)).toBeUndefined();
  });

  it('finds nothing in an awkward database, also for the now() of an earlier init', async () => {
    const script = readFileSync(new URL(`awkward.${provider}.sql`, import.meta.url), 'utf8');
    const url = await databaseWith(
      provider,
      `${script}; alter table tag add made timestamp; create table old (id int primary key, made timestamp default current_timestamp)`,
    );
    const sources = await introspect(url);
    expect(await pull(url, sources)).toEqual({ ...sources, told: [] });
    const snapshot = sources.snapshot.replace(/dbgenerated\("current_timestamp"\)/i, 'now()');
    expect(snapshot).not.toBe(sources.snapshot);
    expect((await pull(url, { ...sources, snapshot })).told).toEqual([]);
  });

  const fixtures = readdirSync(join(projectRoot, 'test', 'fixtures')).map((name) => fixtureModels(name).schemaPath);
  it('finds nothing in the tables that migrations made', async () => {
    for (const path of [join(projectRoot, layout.schemaPath), ...fixtures]) {
      const models = readSchema(path);
      if (!schemaVariants(models).has(provider)) continue;
      const { differences } = await compareDatabase(...(await migrated(provider, models)));
      // Migrations make no views.
      expect(
        differences.filter(({ subject }) => !subject.startsWith('view ')),
        path,
      ).toEqual([]);
    }
  });

  it('keeps names, comments and attributes, and drops an index with its column', async () => {
    const [url, sources] = await migrated(provider, handWritten);
    expect(await pull(url, sources)).toMatchObject({ told: [], models: handWritten });
    await runSql(
      url,
      'drop index writers_age_made_idx; alter table writers drop age; alter table writers add "nickName" text',
    );
    const { models, snapshot } = await pull(url, sources);
    const expected = handWritten.replace('age      Int?', 'nickName String?').replace('  @@index([age, made])\n', '');
    expect(squeezed(models)).toBe(squeezed(expected));
    expect(await diffSchemas(snapshot, schemaVariants(models).get(provider) as string)).toBeUndefined();
  });

  it('removes both lists of an implicit many-to-many whose table is gone', async () => {
    const [url, sources] = await migrated(provider, handWritten);
    await runSql(url, 'drop table "_WorkToWriter"');
    expect((await pull(url, sources)).models).not.toContain('[]');
  });

  it('leaves the edits that no migration has made yet for the next one', async () => {
    const url = await databaseWith(provider, shop);
    const sources = await introspect(url);
    const models = squeezed(sources.models)
      .replace(' pages Int?', ' pages Float?\n isbn String?\n blurb String? @map("note")')
      .replace(' age Int? @default(1)\n', '');
    const retype = {
      postgresql: 'alter table book alter pages type text',
      sqlite: book('author_id int not null references author, pages text'),
    };
    await runSql(url, `${retype[provider]}; alter table book add note text; alter table author add born int`);
    const pulled = await pull(url, { ...sources, models });
    expect(pulled.told).toContainEqual(expect.stringMatching(/pages is now text!$/i));
    expect(squeezed(pulled.models)).toMatch(
      /born Int\?[\s\S]*pages Float\?\n isbn String\?\n blurb String\? @map\("note"\)\n author /,
    );
    expect(pulled.models).not.toMatch(/\bage\b/);
    expect(squeezed(pulled.snapshot)).toMatch(
      /age Int\?[\s\S]*pages String\?\n blurb String\? @map\("note"\)\n author /,
    );
  });

  if (provider === 'postgresql') {
    it('follows the values of an enum, and its removal', async () => {
      const [url, sources] = await migrated(provider, handWritten);
      await runSql(
        url,
        `alter type "Rating" add value 'NC-17' before 'PG-13'; alter type "Rating" rename value 'ALL' to 'ANY'`,
      );
      const pulled = await pull(url, sources);
      expect(squeezed(pulled.models)).toContain('{\n ANY\n NC_17 @map("NC-17")\n TEEN @map("PG-13")\n}');
      await runSql(url, 'alter table writers alter rating drop default, alter rating type text; drop type "Rating"');
      const { models, told } = await pull(url, pulled);
      expect(told).toContain('gone enum Rating');
      expect(squeezed(models)).toContain(' rating String\n');
    });

    it("reads no other application's schema beside tables that migrations made", async () => {
      const [url, sources] = await migrated(provider, handWritten);
      await runSql(url, 'create schema theirs; create table theirs.thing (id int primary key)');
      expect((await pull(url, sources)).told).toEqual([]);
    });
  } else {
    it('writes an expression as a default that SQLite takes, and keeps an earlier spelling of it', async () => {
      const url = await databaseWith(
        provider,
        `create table a (id integer primary key, made datetime default (date('now')))`,
      );
      const sources = await introspect(url);
      await databaseWith(provider, (await diffSchemas(emptySchema(provider), sources.snapshot)) ?? 'no script');
      const snapshot = sources.snapshot.replace(`(date('now'))`, `date('now')`);
      expect((await pull(url, { ...sources, snapshot })).told).toEqual([]);
    });

    it('takes new rows for no change of a type', async () => {
      const url = await databaseWith(provider, `${shop}; alter table book add loose`);
      const sources = await introspect(url);
      await runSql(url, `pragma foreign_keys = off; insert into book values (1, 'a', 99, 'many', 1.5)`);
      expect((await pull(url, sources)).told).toEqual([]);
    });
  }
});

it.skipIf(!hasPostgres)('takes no SET NULL of some columns for one of the whole key', async ({ skip }) => {
  const url = await databaseWith('postgresql', 'create table room (site int, id int, primary key (site, id))');
  const [{ version }] = await querySql(url, "select current_setting('server_version_num')::int as version");
  skip(version < 150_000);
  const table = (name: string, rule: string): string =>
    `create table ${name} (id int primary key, site int, room int, foreign key (site, room) references room on delete ${rule});`;
  await runSql(url, table('desk', 'set null (room)') + table('lamp', 'set null'));
  expect((await introspect(url)).models.match(/onDelete: \w+/g)).toEqual(['onDelete: NoAction', 'onDelete: SetNull']);
});
