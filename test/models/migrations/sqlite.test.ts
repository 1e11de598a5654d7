import { describe, expect, it } from 'vitest';
import { applyMigrations } from '../../../src/models/migrations/apply.js';
import { accepting, lossesOf, Project } from './support.js';

const tables = `
  create table owner (id integer primary key);
  create table log (note text);
  create table item (
    id integer primary key autoincrement, -- a comment; with a semicolon
    label text,
    [code] text collate nocase constraint once unique on conflict ignore,
    amount integer default (1 + 1) check (amount >= 0),
    twice integer generated always as (amount * 2) stored,
    owner_id integer references owner on delete set null deferrable initially deferred,
    unmodelled any,
    check (length(code) < 9)
  ) strict;
  create unique index item_large on item (code) where amount > 5;
  create index item_lower on item (lower(label));
  create trigger item_added after insert on item begin insert into log values (case when 1 then new.amount end); end;
  create view amounts as select amount from item;
  insert into owner values (1);
  insert into item (label, code, amount, owner_id, unmodelled) values ('a', 'abc', 1, 1, '007'), ('b', 'x', 2, null, 1);
  delete from item where id = 2`;
const models = `model owner { id Int @id; items item[] }
  model item { id Int @id @default(autoincrement()); label String?; code String? @unique; amount Int?; owner_id Int?;
    owner owner? @relation(fields: [owner_id], references: [id], onDelete: SetNull) }`;
const others = `select sql from sqlite_master where type <> 'table' and sql is not null order by name`;
const definition = async (project: Project, name = 'item'): Promise<string> =>
  (await project.rows(`select sql from sqlite_master where name = '${name}'`)).join();

describe('a rebuilt SQLite table', () => {
  it('gets back all that it had', async () => {
    const project = await Project.over('sqlite', models, tables);
    const before = await project.rows(others);
    await project.edit('label String?', 'label String; big BigInt?');
    expect(await project.rows(others)).toEqual(before);
    expect(await definition(project)).toMatch(
      /"label" text NOT NULL.*on conflict ignore.*set null deferrable.*length\(code\).*strict$/s,
    );
    await project.run(`insert into item (label) values ('c'); insert into item (label, code) values ('d', 'ABC')`);
    expect(await project.rows('select id, twice, unmodelled from item')).toEqual(['1|2|007', '3|4|null']);
    expect(await project.rows('select * from log')).toEqual(['1', '2', '2']);
    await expect(project.run(`insert into item (label, amount) values ('e', -1)`)).rejects.toThrow(/CHECK/);
  });

  it('keeps WITHOUT ROWID, and hidden rowids', async () => {
    const project = await Project.over(
      'sqlite',
      'model a { k String @id; v Int? } model b { k String @id; v Int? }',
      `create table a (k text primary key, v int) without rowid; create table b (k text, v int, primary key (k));
       insert into b (rowid, k, v) values (40, 'k', 1)`,
    );
    await project.edit(/Int\?/g, 'Int');
    expect(await definition(project, 'a')).toMatch(/without rowid$/);
    expect(await project.rows('select rowid from b')).toEqual(['40']);
  });

  it('loses a constraint, and changes an action, where the models say so', async () => {
    const project = await Project.over('sqlite', models, tables);
    await project.migrate(models.replace(' @unique', '').replace('SetNull', 'Cascade'));
    expect(await definition(project)).toMatch(/nocase,.*references owner ON DELETE CASCADE deferrable/s);
  });

  it('names all that goes with a column', async () => {
    const project = await Project.over('sqlite', models, tables);
    expect(await lossesOf(project.edit('amount Int?;', ''))).toEqual([
      'check (amount >= 0) on item: 1',
      'column item.amount: 1',
      'column item.twice: 1',
      'trigger item_added on item: 1',
      'unique item_large on item: 1',
      'view amounts',
    ]);
    await project.edit('amount Int?;', '', [], accepting);
    await project.run(`insert into item (label) values ('c')`);
  });

  it("keeps a trigger and an index that the script's author did not have, and refuses to lose the rest", async () => {
    const project = await Project.start('sqlite', 'model t { id Int @id; v Int? }');
    const { script, review } = await project.plan('model t { id Int @id; v Int }');
    await project.run('create index late on t (v + 1); create trigger later after insert on t begin select 1; end');
    const before = await project.rows(others);
    await applyMigrations(project.url, [{ name: 'one', script, review }]);
    expect(await project.rows(others)).toEqual(before);
    await project.run('alter table t add w text check (w <> 1); insert into t values (1, 1, 2)');
    expect(await lossesOf(applyMigrations(project.url, [{ name: 'two', script, review }]))).toEqual([
      'check (w <> 1) on t: 1',
      'column t.w: 1',
    ]);
  });

  it('is refused when a script written by hand forgets something', async () => {
    const project = await Project.over(
      'sqlite',
      '',
      `create table t (id integer primary key autoincrement, v text collate nocase default 'x') strict; insert into t values (1, '01')`,
    );
    const script =
      'create table n (id integer primary key, v int); insert into n select * from t; drop table t; alter table n rename to t';
    expect(await lossesOf(project.byHand(script))).toEqual([
      'collation t(v): 1',
      'default t(v): 1',
      'option STRICT on t: 1',
      'sequence t(id): 1',
      'values t.v: 1',
    ]);
  });

  it('is refused when a new foreign key has no row to refer to', async () => {
    const project = await Project.start(
      'sqlite',
      'model a { id Int @id } model b { id Int @id; n Int }',
      'insert into b values (1, 9)',
    );
    const linked =
      'model a { id Int @id; bs b[] } model b { id Int @id; n Int; a a @relation(fields: [n], references: [id]) }';
    await expect(project.migrate(linked)).rejects.toThrow(/1 row of b would refer to a row that does not exist/);
  });
});

it('is refused a rename that leaves a full-text index without its text', async () => {
  const project = await Project.over(
    'sqlite',
    'model t { id Int @id; v String? }',
    `create table t (id integer primary key, v text); insert into t values (1, 'a');
     create virtual table ft using fts5(v, content='t', content_rowid='id')`,
  );
  expect(await lossesOf(project.edit('v String?', 'w String?', ['t.v=w']))).toEqual(['content table of ft']);
  expect(await lossesOf(project.edit('model t', 'model u', ['t=u']))).toEqual(['content table of ft']);
  expect(await lossesOf(project.edit('String?', 'String'))).toEqual([]);
});

it('sees what a trigger does to another table', async () => {
  const project = await Project.over(
    'sqlite',
    '',
    `${tables}; create trigger wipe after insert on owner begin delete from log; end`,
  );
  expect(await lossesOf(project.byHand('insert into owner values (2)'))).toEqual(['rows log: 2']);
});
