import { beforeAll, describe, expect, it } from 'vitest';
import { type Application, getJson, linkedApplication } from '../support/application.js';
import { emptyDatabase, querySql, runSql } from '../support/databases.js';

// What differs between the databases is tested in one process, in pull.test.ts and missing-columns.test.ts.
describe('a change made outside Diptych', () => {
  let app: Application;
  let url: string;

  beforeAll(async () => {
    ({ url } = await emptyDatabase('sqlite'));
    await runSql(
      url,
      `create table author (id integer primary key, name text, age int);
      create table book (id integer primary key, title text, author_id int references author);
      insert into author values (1, 'Ann', 30);
      insert into book values (1, 'Emma', 1);`,
    );
    app = linkedApplication();
    await app.mustDiptych('init', '--database', url, '--no-install');
    app.edit('schema/books.ts', /fields: \{[^}]*\}/, "fields: 'all'");
  });

  it('is named by serve and by check', async () => {
    await runSql(
      url,
      'alter table author drop age; alter table book add cost int; create table shelf (id int primary key)',
    );
    const [served, checked] = await Promise.all([app.diptych(['serve']), app.diptych(['check'])]);
    expect(served).toEqual({ code: 1, output: expect.stringContaining('lacks the column author.age (Author.age)') });
    expect(checked).toEqual({
      code: 1,
      output: expect.stringMatching(/gone +column author.age[\s\S]*new +table shelf/),
    });
  });

  it('is followed by pull, which serves nothing new and names the declarations to correct', async () => {
    const declarations = app.read('schema/authors.ts');
    const output = await app.mustDiptych('pull');
    const line = declarations.split('\n').indexOf('    age: true,') + 1;
    expect(output).toContain(`authors.ts:${line}: Author.age`);
    expect(output).toMatch(/New in the models.*\n +Book.cost\n +Shelf\n/);
    expect(app.read('schema/authors.ts')).toBe(declarations);
    expect(await querySql(url, 'select * from book')).toEqual([{ id: 1, title: 'Emma', author_id: 1, cost: null }]);

    app.edit('schema/authors.ts', '    age: true,\n', '');
    const server = await app.serve();
    const [book, root] = [await getJson(server, '/api/books/1/'), await getJson(server, '/api/')];
    await server.stop();
    expect([book, Object.keys(root)]).toEqual([{ id: 1, title: 'Emma', author: 1 }, ['authors', 'books']]);
  });

  it('leaves nothing for a later migration but its own change', async () => {
    app.edit('prisma/schema.prisma', /model Shelf \{/, 'model Shelf {\n  label String?');
    const output = await app.mustDiptych('migrate');
    const script = app.read(/Wrote (.*)/.exec(output)?.[1] ?? '');
    expect(script.match(/^(?:ALTER|CREATE|DROP) .*/gm)).toEqual([expect.stringMatching(/"shelf" ADD COLUMN +"label"/)]);
    expect(await app.mustDiptych('pull')).toContain('has not changed');
  });
});
