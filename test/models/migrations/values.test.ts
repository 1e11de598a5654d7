import { describe, expect, it } from 'vitest';
import type { Provider } from '../../../src/models/metadata.js';
import { allProviders, hasPostgres } from '../../support/services.js';
import { accepting, asText, lossesOf, Project } from './support.js';

const item = (type: string): string => `enum Size { small; large } model Item { id Int @id; v ${type} }`;
const valuesOn = (provider: Provider): string => `select ${asText(provider, 'v')} from "Item" order by id`;

function withValues(provider: Provider, type: string, literals: string): Promise<Project> {
  const rows = literals.split(' ; ').map((literal, index) => `(${index + 1}, ${literal})`);
  return Project.start(provider, item(type), `insert into "Item" values ${rows}`);
}

describe.each(allProviders)('a change of type on %s', (provider) => {
  const values = valuesOn(provider);

  it.each([
    ['String?', 'Int?', `'42' ; null ; '-1'`, ['42', 'null', '-1']],
    ['String @unique @default("1")', 'BigInt @unique @default(1)', `'9007199254740993'`, ['9007199254740993']],
    ['Int', 'String', '7', ['7']],
    ['Float', 'Int', '3.0', ['3']],
    ['String', 'Size', `'large'`, ['large']],
    ['Size @default(small)', 'String', `'large'`, ['large']],
    ['Boolean', 'Int', 'true ; false', ['1', '0']],
    ['Json?', 'Json @default("{}")', `null ; '[1]'`, ['{}', '[1]']],
  ])('casts %s to %s', async (from, to, literals, expected) => {
    const project = await withValues(provider, from, literals);
    await project.migrate(item(to));
    expect(await project.rows(values)).toEqual(expected);
  });

  it.each([
    ['String', 'Int', `'007' ; '8'`, ['7', '8']],
    ['String?', 'Int?', `'abc' ; '8'`, ['null', '8']],
    ['Float', 'Int', '1.75 ; 2', ['2', '2']],
    ['BigInt?', 'Int?', '3000000000 ; 2', ['null', '2']],
    ['String?', 'Size?', `'huge' ; 'small'`, ['null', 'small']],
  ])('refuses %s to %s for the one row that changes, until that is accepted', async (from, to, literals, expected) => {
    const project = await withValues(provider, from, literals);
    const before = await project.rows(values);
    expect(await lossesOf(project.migrate(item(to)))).toEqual(['values Item.v: 1']);
    expect(await project.rows(values)).toEqual(before);
    await project.migrate(item(to), [], accepting);
    expect(await project.rows(values)).toEqual(expected);
  });

  it('refuses an integer that a float cannot hold', async () => {
    const project = await withValues(provider, 'BigInt', '9007199254740993 ; 5');
    expect(await lossesOf(project.migrate(item('Float')))).toEqual(['values Item.v: 1']);
  });

  it('counts the rows that keep a column from being required', async () => {
    const project = await withValues(provider, 'String?', `'a' ; null ; null`);
    await expect(project.migrate(item('String'))).rejects.toThrow(/Item"?\."?v"? is required.* no value in 2 rows/);
    await expect(project.migrate(item('String?; w Int'))).rejects.toThrow(/w"? is required.* no value in 3 rows/);
    await project.run(`update "Item" set v = '1' where v is null`);
    await project.migrate(item('String'));
    await expect(project.migrate(item('Int'), [], accepting)).rejects.toThrow(/cannot hold the value in 1 row\./);
  });

  it('removes an enum value only if no row has it', async () => {
    const project = await withValues(provider, 'Size? @default(small)', `'large' ; 'small' ; 'large'`);
    expect(await lossesOf(project.edit('; large', ''))).toEqual(['values Item.v: 2']);
    await project.run(`delete from "Item" where v = 'large'`);
    await project.edit('; large', '');
    expect(await project.rows(values)).toEqual(['small']);
  });

  it('gives a required column its default for a removed enum value, once that is accepted', async () => {
    const project = await withValues(provider, 'Size @default(small)', `'large' ; 'small'`);
    await project.run(`create view smalls as select id from "Item" where v = 'small'`);
    expect((await project.plan(project.models.replace('; large', ''))).removedValues).toEqual([`'large' from Item.v`]);
    expect(await lossesOf(project.edit('; large', ''))).toEqual(['values Item.v: 1']);
    await project.edit('; large', '', [], accepting);
    expect(await project.rows('select id from smalls order by id')).toEqual(['1', '2']);
  });

  it.each(['', '; w Int? @unique'])('makes a new enum value the default at once%s', async (more) => {
    const project = await withValues(provider, 'Size @default(small)', `'large'`);
    await project.migrate(item(`Size @default(huge)${more}`).replace('large', 'large; huge'));
    await project.run('insert into "Item" (id) values (2)');
    expect(await project.rows(values)).toEqual(['large', 'huge']);
  });

  it('widens a key with its foreign keys, its join table and its sequence', async () => {
    const project = await Project.start(
      provider,
      `model A { id Int @id @default(autoincrement()); n Int; bs B[]; cs C[] } model C { id Int @id; as A[] }
       model B { id Int @id; aId Int; a A @relation(fields: [aId], references: [id]) }`,
      `insert into "A" (n) values (1), (2); delete from "A" where n = 2;
       insert into "B" values (1, 1); insert into "C" values (5); insert into "_AToC" values (1, 5)`,
    );
    await project.edit(/(?<=A \{ id |aId )Int/g, 'BigInt');
    await project.run('insert into "A" (n) values (3)');
    expect(await project.rows('select id, "B" from "A" left join "_AToC" on "A" = id order by id')).toEqual([
      '1|5',
      '3|null',
    ]);
  });
});

describe.each(allProviders)('on %s', (provider) => {
  const shop = `model Item { id Int @id; note String?; n Int @default(1); tags Tag[]; @@index([n]) } model Tag { id Int @id; items Item[] }`;
  const rows = `insert into "Item" values (1, 'a', 1), (2, null, 2), (3, 'c', 3); insert into "Tag" values (1); insert into "_ItemToTag" values (1, 1), (2, 1)`;

  it('a drop names each table and column with its rows', async () => {
    const project = await Project.start(provider, shop, rows);
    expect(await lossesOf(project.migrate('model Item { id Int @id; n Int }'))).toEqual([
      'column Item.note: 2',
      'table Tag: 1',
      'table _ItemToTag: 2',
    ]);
  });

  it('a script written by hand is checked by what it does', async () => {
    const project = await Project.start(provider, shop, rows);
    const cases: [string, string[]][] = [
      [`update "Item" set n = 4 - n`, ['values Item.n: 2']],
      [`begin; delete from "Item" where id = 3; commit;`, ['rows Item: 1']],
      [`update "Item" set id = 9 where id = 3`, ['values Item.id: 1']],
      [`alter table "Item" drop column note; alter table "Item" add column note text`, ['values Item.note: 2']],
      [`drop index "Item_n_idx"${provider === 'mysql' ? ' on "Item"' : ''}`, ['index Item(n): 3']],
      [
        `-- DROP TABLE "Item";\nupdate "Item" set note = 'DROP TABLE x; --' where note is null; update "Item" set n = n`,
        [],
      ],
      [
        `alter table "Item" rename column n to m; alter table "Item" rename to Thing; insert into Thing (id) values (4)`,
        [],
      ],
    ];
    for (const [script, losses] of cases) expect(await lossesOf(project.byHand(script)), script).toEqual(losses);
    expect(await project.rows('select m from Thing order by id')).toEqual(['1', '2', '3', '1']);
  });

  it('a table without a key is checked too', async () => {
    const project = await Project.over(
      provider,
      '',
      'create table log (a int, b int); insert into log values (1, 2), (2, 1), (2, 1)',
    );
    expect(await lossesOf(project.byHand('update log set a = 5 where a = 2'))).toEqual(['values log.a: 2']);
    expect(await lossesOf(project.byHand('delete from log where a = 2'))).toEqual(['rows log: 2']);
  });
});

describe.skipIf(!hasPostgres)("PostgreSQL's own types", () => {
  it.each([
    ['Decimal @db.Decimal(6, 3)', 'Decimal @db.Decimal(6, 1)', '1.25 ; 1.5'],
    ['String', 'String @db.VarChar(3)', `'abcd' ; 'abc'`],
    ['DateTime', 'DateTime @db.Date', `'2020-01-01 10:00' ; '2020-01-02'`],
    ['DateTime @db.Timestamp(6)', 'DateTime', `'2020-01-01 10:00:00.000001' ; 'infinity'`],
    ['Float', 'Float @db.Real', '0.123456789012 ; 0.5'],
    ['Int[]', 'Int?', `'{1,2}' ; '{3}'`],
    ['String', 'Decimal', `'1.10' ; '1.1'`],
  ])('refuses %s to %s for one row', async (from, to, literals) => {
    const project = await withValues('postgresql', from, literals);
    expect(await lossesOf(project.migrate(item(to)))).toEqual(['values Item.v: 1']);
  });

  it.each([
    ['Float', 'Decimal @db.Decimal(20, 17)', '0.30000000000000004', '0.30000000000000004'],
    ['String', 'Decimal @db.Decimal(5, 2)', `'12.50'`, '12.50'],
    ['DateTime', 'DateTime @db.Timestamptz(3)', `'2020-01-01 10:00'`, '2020-01-01 10:00:00+00'],
    ['Int', 'Int[]', '4', '{4}'],
    ['String[]', 'Size[]', `'{small}'`, '{small}'],
    ['String', 'Bytes', `'hi'`, '\\x6869'],
  ])('casts %s to %s', async (from, to, literal, expected) => {
    const project = await withValues('postgresql', from, literal);
    await project.migrate(item(to));
    expect(await project.rows(valuesOn('postgresql'))).toEqual([expected]);
  });
});
