import { describe, expect, it } from 'vitest';
import { withOptionalModels } from '../../../src/cli/optional-models.js';
import { schemaVariants } from '../../../src/models/generator/datamodel.js';
import { emptySchema } from '../../../src/models/generator/schema-text.js';
import { Links, scopeOf } from '../../../src/models/migrations/mysql/scope.js';
import { readStatement } from '../../../src/models/migrations/mysql/statements.js';
import { statementsOf } from '../../../src/models/migrations/mysql/syntax.js';
import { migrationScript } from '../../../src/models/migrations/script.js';
import { hasMysql } from '../../support/services.js';
import { Project } from './support.js';

const scriptOf = async (schema: string): Promise<string> =>
  (await migrationScript('mysql', emptySchema('mysql'), schema)) ?? '';
const long = 'a'.repeat(60);
const own = `${emptySchema('mysql')}
  model order {
    key    Int    @id @default(autoincrement()) @db.UnsignedInt
    select String @default("it's \\\\") @db.Text
    secret Int?   @ignore
    place  Unsupported("point")?
    lines  Line[] @ignore
    tags   Tag[]  @relation("${long}")
    @@fulltext([select])
    @@index([select(length: 10, sort: Desc)], map: "start")
  }
  model Line {
    order_key Int   @db.UnsignedInt
    order     order @relation(fields: [order_key], references: [key], onUpdate: NoAction, map: "line_order")
    @@ignore
  }
  model Tag {
    id     String  @id
    ${long} Int    @unique
    orders order[] @relation("${long}")
  }
`;

describe('the tables of a MySQL schema', () => {
  it("have Prisma's names, and what its client leaves out", async () => {
    const script = await scriptOf(own);
    for (const part of [
      '`key` INTEGER UNSIGNED NOT NULL AUTO_INCREMENT',
      '`secret` INTEGER NULL',
      '`place` point NULL',
      'FULLTEXT INDEX `order_select_idx`(`select`)',
      'INDEX `start`(`select`(10) DESC)',
      'CREATE TABLE `Line` (\n    `order_key` INTEGER UNSIGNED NOT NULL\n) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci',
      'ADD CONSTRAINT `line_order` FOREIGN KEY (`order_key`) REFERENCES `order`(`key`) ON DELETE RESTRICT ON UPDATE NO ACTION',
      `UNIQUE INDEX \`Tag_${long.slice(4)}_key\``,
      `UNIQUE INDEX \`_${long.slice(7)}_AB_unique\``,
      `CONSTRAINT \`_${long.slice(4)}_B_fkey\``,
    ])
      expect(script).toContain(part);
  });

  it('have no foreign keys where Prisma keeps the relations', async () => {
    expect(await scriptOf(own.replace('"mysql"', '"mysql"\n relationMode = "prisma"'))).not.toContain('FOREIGN');
  });

  it.skipIf(!hasMysql)('can be made, with room for a long response under an idempotency key', async () => {
    const project = await Project.over('mysql', '', '');
    await project.byHand(await scriptOf(withOptionalModels(own, ['logins', 'idempotency']).schema));
    await project.run(`insert into "order" () values ();
      insert into diptych_idempotency_key values ('d', 'f', repeat('x', 100000), now())`);
    expect(await project.rows('select "select", length(answer) from "order", diptych_idempotency_key')).toEqual([
      "it's \\|100000",
    ]);
  });
});

it.each([
  ['alter table big add n int default 1, add index (id); alter table big drop old; drop table parent', []],
  ['alter table big add column p int null; alter table big add foreign key (p) references parent (id)', []],
  ['create table new (id int); alter table new add foreign key (id) references big (id)', []],
  ['alter table big modify parent bigint', ['big']],
  ['delete from parent', ['parent']],
])('a rehearsal of "%s" copies the rows of %j', (script, expected) => {
  const links = new Links(
    ['big', 'parent'].map((name) => ({ kind: 'table', name, sql: 'CREATE TABLE `t` (`id` int)' })),
  );
  const { filled } = scopeOf(links, statementsOf(script).map(readStatement), true);
  expect([...filled].map(({ name }) => name)).toEqual(expected);
});

describe('the tables of a PostgreSQL schema on MySQL', () => {
  const source = `${emptySchema('postgresql').replace('db', 'pg')}
    model Page { // id String @id
      id    String @id // a comment, with @pg.Text
      url   String @unique
      /// Documented.
      title String @default("// @unique")
      a     String @pg.VarChar(10000)
      b     String @pg.VarChar(9000)
      c     String @pg.VarChar(700)
      größe String
      data  Json?
      price Decimal? @pg.Decimal
      hash  Bytes?  @unique
      up_id String?
      up    Page?  @relation("tree", fields: [up_id], references: [id])
      downs Page[] @relation("tree")
      @@unique([größe, up_id, price])
      @@index([title(sort: Desc), id])
      @@index([c, a])
      @@index([data])
    }
  `;

  it('are derived only on request', () => {
    expect([...schemaVariants(source).keys()]).toEqual(['postgresql', 'sqlite']);
  });

  it.skipIf(!hasMysql)('fit the limits of rows and indexes, and tell texts apart as the source does', async () => {
    const project = await Project.over('mysql', '', '');
    await project.byHand(await scriptOf(schemaVariants(source, ['mysql']).get('mysql') as string));
    const rows = ['e', 'E', 'é', 'e '].map(
      (id) =>
        `('${id}', concat(repeat('u', 700), '${id}'), repeat('t', 70000), repeat('😀', 10000), repeat('😀', 9000), '', '')`,
    );
    await project.run(`insert into Page (id, url, title, a, b, c, größe) values ${rows}`);
    expect(await project.rows(`select length(title) from Page where id = 'e'`)).toEqual(['70000']);
  });
});
