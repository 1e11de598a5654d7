import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scaffoldExisting } from '../../src/cli/init/existing.js';
import { layout } from '../../src/cli/layout.js';
import { compareDatabase } from '../../src/cli/pull/drift.js';
import { schemaVariants } from '../../src/models/generator/datamodel.js';
import { readSchema } from '../../src/models/generator/index.js';
import { migrationScript } from '../../src/models/migrations/script.js';
import { runSql } from '../support/databases.js';
import { administerMysql, mysqlUrl } from '../support/mysql.js';
import { fixtureModels, projectRoot } from '../support/paths.js';
import { hasMysql, providers } from '../support/services.js';
import { databaseWith, introspect, migrated, pull, squeezed } from './pulling.js';

const shop = `
  create table author (id int primary key, name varchar(20) not null, age int default 1, mood enum('calm', 'wild'), active boolean);
  create table book (id int primary key, title text not null, author_id int not null, pages int, doc json,
    constraint wrote foreign key (author_id) references author (id) on delete cascade);
  create view titles as select id, title from book`;

const changes: [script: string, told: string[]][] = [
  [
    `alter table book add note varchar(20) not null default 'it''s \\\\ "x" // }'`,
    ['new column book.note (varchar(20))'],
  ],
  ['alter table book add made timestamp(3) null default now(3)', ['new column book.made (timestamp(3))']],
  ['alter table author alter age set default 7', ['changed column author.age now defaults to 7']],
  ['alter table book drop pages', ['gone column book.pages']],
  ['alter table book rename column pages to PAGES', []],
  ['alter table author modify name varchar(40) not null', ['changed column author.name is now varchar(40)']],
  [
    'alter table author modify age decimal(4, 1) not null default 7',
    ['changed column author.age is now decimal(4,1)', 'changed column author.age is now required'],
  ],
  [
    `alter table author modify mood enum('glad', 'calm')`,
    ['gone value "wild" of enum author_mood', 'new value "glad" of enum author_mood'],
  ],
  ['alter table author modify mood char(4)', ['changed column author.mood is now char(4)', 'gone enum author_mood']],
  [`alter table book add cover enum('soft', 'hard') default 'hard'`, [`new column book.cover (enum('soft','hard'))`]],
  ['alter table book add unique book_title_key (title(20))', ['new unique key book (title)']],
  ['alter table book drop foreign key wrote', ['gone foreign key book (author_id) to author']],
  [
    'alter table book drop foreign key wrote; alter table book add foreign key (author_id) references author (id)',
    ['changed foreign key book (author_id) to author now has onDelete: Restrict'],
  ],
  [
    'create table ticket (desk int, number int auto_increment, place point, primary key (desk, number), key (number))',
    ['new table ticket'],
  ],
  ['drop view titles', ['gone view titles']],
];

const handWritten = readSchema(join(projectRoot, 'test', 'cli', 'hand-written.prisma'));

const everyType = `datasource db {
  provider = "mysql"
}

model Sample {
  id     BigInt   @id @default(autoincrement()) @db.UnsignedBigInt
  text   String   @default("a \\\\ 'b' 😀")
  long   String   @default("é \\\\ 'b'") @db.Text
  code   String   @unique(length: 8) @db.TinyText
  flag   Boolean  @default(true) @db.TinyInt
  bit    Boolean  @default(false) @db.Bit(1)
  small  Int      @default(-3) @db.TinyInt
  year   Int      @default(2020) @db.Year
  large  BigInt   @default(12345678901)
  ratio  Float    @default(0.1) @db.Float
  whole  Decimal  @default(2) @db.Decimal
  made   DateTime @default(now()) @db.Timestamp
  day    DateTime @default(now()) @db.Date
  fixed  DateTime @default("2020-01-02T03:04:05Z")
  doc    Json     @default("{\\"a\\": \\"b\\\\\\"\\"}")
  bytes  Bytes    @default("aGk=")
  token  String   @default(dbgenerated("(UUID())")) @db.Char(36)
  face   Face     @default(GLAD)
  mask   Face?
  place  Unsupported("point")?
  parent BigInt?  @db.UnsignedBigInt
  above  Sample?  @relation("Tree", fields: [parent], references: [id], onDelete: NoAction, onUpdate: NoAction)
  below  Sample[] @relation("Tree")
}

enum Face {
  GLAD  @map("😀")
  PLAIN @map("no-smile")
}

enum Unused {
  ONE
}
`;

async function urlOfReader(url: string, grants: readonly string[]): Promise<string> {
  const username = `diptych_test_${randomUUID().slice(0, 8)}`;
  await administerMysql(`create user ${username}`);
  onTestFinished(() => administerMysql(`drop user ${username}`));
  await runSql(url, grants.map((grant) => `grant ${grant} to ${username}`).join(';'));
  return Object.assign(new URL(url), { username, password: '' }).href;
}

describe.skipIf(!hasMysql)('pull on MySQL', () => {
  it.each(changes)('follows %s, to what init would write', async (script, told) => {
    const url = await databaseWith('mysql', shop);
    const before = await introspect(url);
    await runSql(url, script);
    const pulled = await pull(url, before);
    expect(pulled.told).toEqual(told);
    expect(pulled.models).toBe(pulled.snapshot);
    if (told.length === 0) return;
    expect(await migrationScript('mysql', pulled.snapshot, (await introspect(url)).snapshot)).toBeFalsy();
  });

  it('takes new rows for no change of a type', async () => {
    const url = await databaseWith('mysql', shop);
    const before = await introspect(url);
    await runSql(url, `set sql_mode = ''; insert into author values (1, 'A', 1, 'neither', 5)`);
    expect((await pull(url, before)).told).toEqual([]);
  });

  it('finds nothing in an awkward database, which an account that may only read sees in full', async () => {
    const url = await databaseWith('mysql', readFileSync(new URL('awkward.mysql.sql', import.meta.url), 'utf8'));
    const sources = await introspect(url);
    const reader = await urlOfReader(url, ['select on *']);
    expect(await introspect(reader)).toEqual(sources);
    expect((await compareDatabase(reader, sources)).differences).toEqual([]);
  });

  it('says what an account may not read, and takes none of it for gone', async () => {
    const url = await databaseWith('mysql', shop);
    const reader = await urlOfReader(url, [
      'select on author',
      'select (id, title, author_id), insert (pages, doc) on book',
      'insert on titles',
    ]);
    const { report } = await scaffoldExisting(reader);
    expect(report).toMatch(/book: .* only some of its columns.*book.pages: .* may not read it.*titles: .* may not/s);
    expect((await pull(reader, await introspect(url))).told).toEqual([]);
  });

  it('asks for the name of the database', async () => {
    await expect(scaffoldExisting(mysqlUrl)).rejects.toThrow('The URL names no database');
  });

  it('finds nothing in the tables that migrations made', async () => {
    const names = providers.includes('mysql') ? readdirSync(join(projectRoot, 'test', 'fixtures')) : [];
    const paths = [join(projectRoot, layout.schemaPath), ...names.map((name) => fixtureModels(name).schemaPath)];
    for (const models of [everyType, ...paths.map((path) => readSchema(path))]) {
      if (!schemaVariants(models, ['mysql']).has('mysql')) continue;
      const { differences } = await compareDatabase(...(await migrated('mysql', models)));
      // Migrations make no views.
      expect(differences.filter(({ subject }) => !subject.startsWith('view '))).toEqual([]);
    }
  });

  it('gives a column an enum of its own when the others that shared it are unchanged', async () => {
    const [url, sources] = await migrated('mysql', everyType);
    await runSql(url, `alter table Sample modify mask enum('on', 'off')`);
    const { models } = await pull(url, sources);
    expect(squeezed(models)).toMatch(/face Face @default\(GLAD\)\n mask SampleMask\?.*GLAD @map\("😀"\)/s);
  });

  it("writes PostgreSQL's types into the models that MySQL's schema is derived from", async () => {
    const [url, sources] = await migrated('mysql', handWritten);
    expect(await pull(url, sources)).toMatchObject({ told: [], models: handWritten });
    await runSql(
      url,
      `alter table writers add nick varchar(9), add born datetime(6) default now(6), add bio longtext, add ratio float,
        modify full_name varchar(50) not null, modify rating enum('ALL', 'PG-13', 'NC-17') not null default 'ALL'`,
    );
    const { models, snapshot } = await pull(url, sources);
    expect(squeezed(models)).toContain('born DateTime? @default(now()) @db.Timestamp(6)');
    expect(await migrationScript('mysql', snapshot, schemaVariants(models, ['mysql']).get('mysql') ?? '')).toBeFalsy();
  });
});
