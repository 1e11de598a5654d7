import { describe, expect, it } from 'vitest';
import type { Provider } from '../../../src/models/metadata.js';
import { allProviders } from '../../support/services.js';
import { Project } from './support.js';

const models = `enum Stage { draft; done }
  model Book { id Int @id @default(autoincrement()); title String @unique; note String; stage Stage @default(draft); tags Tag[]; pages Page[]; @@index([note, title]) }
  model Page { id Int @id; bookId Int; book Book @relation(fields: [bookId], references: [id]) }
  model Tag { id Int @id; books Book[] }`;
const rows = `insert into "Book" (title, note, stage) values ('t', 'n', 'draft'); insert into "Page" values (3, 1);
  insert into "Tag" values (7); insert into "_BookToTag" values (1, 7);
  create view titles as select title from "Book"`;

const indexNames: Record<Provider, string> = {
  sqlite: `select name from sqlite_master where type = 'index' and sql is not null order by 1`,
  postgresql: `select indexname from pg_indexes where schemaname = current_schema()
    union select conname from pg_constraint where connamespace = current_schema()::regnamespace order by 1`,
  mysql: `select index_name from information_schema.statistics where table_schema = database()
    union select constraint_name from information_schema.table_constraints where table_schema = database() order by 1`,
};

describe.each(allProviders)('renames on %s', (provider) => {
  it('renames a table, columns, an enum and its value at once, with all that follows', async () => {
    const project = await Project.start(provider, models, rows);
    const renamed = models
      .replaceAll('Book', 'Work')
      .replaceAll('title', 'name')
      .replaceAll('bookId', 'workId')
      .replaceAll('Stage', 'Phase')
      .replaceAll('draft', 'open');
    await project.migrate(renamed, [
      'Book=Work',
      'Work.title=name',
      'Page.bookId=workId',
      'Stage=Phase',
      'Stage.draft=open',
    ]);
    await project.run(`insert into "Work" (name, note) values ('u', 'o')`);
    expect(await project.rows('select id, name, stage from "Work" order by id')).toEqual(['1|t|open', '2|u|open']);
    expect(await project.rows('select "A", "B", "workId" from "_TagToWork", "Page"')).toEqual(['7|1|1']);
    expect(await project.rows('select * from titles order by 1')).toEqual(['t', 'u']);
    const fresh = await Project.start(provider, renamed);
    expect(await project.rows(indexNames[provider])).toEqual(await fresh.rows(indexNames[provider]));
  });

  it('sees the columns beside a name that holds a double quote', async () => {
    const project = await Project.start(
      provider,
      String.raw`model t { id Int @id; size Size @unique @map("size\""); v String?; @@map("t\"") }
        enum Size { large @map("12\"") }`,
      `insert into "t""" values (1, '12"', '7')`,
    );
    await project.edit('v String?', 'w Int?', ['t.v=w']);
    expect(await project.rows('select "size""", w + 1 from "t"""')).toEqual(['12"|8']);
  });

  it('swaps two columns and two values, and renames while it changes a type', async () => {
    const project = await Project.start(
      provider,
      'enum E { x; y } model T { id Int @id; a String; b String; c String; e E }',
      `insert into "T" values (1, 'a', 'b', '5', 'x')`,
    );
    await project.edit('c String', 'd Int', ['T.a=b', 'T.b=a', 'T.c=d', 'E.x=y', 'E.y=x']);
    expect(await project.rows('select a, b, d + 1, e from "T"')).toEqual(['b|a|6|y']);
  });

  it('follows a new @map, and needs no SQL where a @map keeps the name', async () => {
    const project = await Project.start(provider, models, rows);
    expect((await project.plan(models.replace('id Int @id; books', 'key Int @id @map("id"); books'))).script).toBe('');
    await project.edit('note String', 'note String @map("remark")');
    expect(await project.rows('select remark from "Book"')).toEqual(['n']);
  });

  it('keeps the values of an enum that is renamed without being told', async () => {
    const project = await Project.start(provider, models, rows);
    await project.edit(/Stage/g, 'Phase');
    expect(await project.rows('select stage from "Book"')).toEqual(['draft']);
  });

  it('suggests what looks like a rename, and reports one that matches nothing', async () => {
    const project = await Project.over(provider, models, '');
    const plan = await project.plan(
      models.replaceAll('note', 'remark').replaceAll('Page', 'Leaf').replace('done', 'shut'),
      ['Book.nope=remark'],
    );
    expect(plan.suggestions).toEqual(['--rename Page=Leaf', '--rename Book.note=remark', '--rename Stage.done=shut']);
    expect(plan.unmatched).toEqual([{ owner: 'Book', from: 'nope', to: 'remark' }]);
    await expect(project.plan(models, ['Book.note=title'])).rejects.toThrow(/title, which exists/);
  });
});
