import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaPg } from '@prisma/adapter-pg';
import { describe, expect, it } from 'vitest';
import { schemaVariants } from '../../src/models/generator/datamodel.js';
import { describeModels } from '../../src/models/generator/describe.js';
import { generate } from '../../src/models/generator/index.js';
import { emptySchema } from '../../src/models/generator/schema-text.js';
import type { Provider } from '../../src/models/metadata.js';
import { models, type PrismaClient } from '../fixtures/generator/generated/models.js';
import { freshDatabase, querySql } from '../support/databases.js';
import { providers, temporaryFolder } from '../support/services.js';

const { Person, Club, Seat, Tally } = models.models;

async function clientFor(provider: Provider, url: string): Promise<PrismaClient> {
  const Client = (await models.clients[provider]?.()) as new (options: object) => PrismaClient;
  return new Client({ adapter: provider === 'sqlite' ? new PrismaLibSql({ url }) : new PrismaPg(url) });
}

describe('the metadata', () => {
  it('has mapped names, native types, defaults and enums', () => {
    expect(Person).toMatchObject({ table: 'people', description: 'Somebody.', key: { columns: ['id'] } });
    expect(Person?.columns).toMatchObject({
      id: { type: 'BigInt', default: { generator: 'autoincrement' } },
      name: { dbName: 'full name', native: { name: 'VarChar', args: ['40'] }, default: { value: '@db.Text' } },
      mood: { type: 'Enum', enum: { dbName: 'moods', values: [{ dbName: 'very calm' }, { dbName: 'wild' }] } },
      notes: { default: { value: { a: "it's" } } },
      worth: { default: { value: '1.5' } },
    });
  });

  it('has composite keys, views without one, and both sides of a relation', () => {
    expect(Seat?.key).toEqual({ name: 'row_number', columns: ['row', 'number'] });
    expect([Tally?.view, Tally?.key, Seat?.view]).toEqual([true, undefined, false]);
    expect(Seat?.relations.person).toMatchObject({ owner: true, from: ['person_id'], to: ['id'], onDelete: 'SetNull' });
    expect(Person?.relations.seats).toMatchObject({ owner: false, from: ['id'], to: ['person_id'] });
  });

  it("has a default's arguments, and the Unsupported columns that are served as text", () => {
    const fields = `id String @id @default(uuid(7))\n words Unsupported("tsvector")?
      wait Unsupported("interval day to second(3)") @default(dbgenerated("'1 day'")) @map("w")`;
    const schema = `${emptySchema('postgresql')}model A {\n ${fields}\n}\n`;
    expect(Object.values(describeModels(schema).A?.columns ?? {})).toMatchObject([
      { name: 'id', default: { generator: 'uuid', args: [7] } },
      {
        dbName: 'w',
        type: 'String',
        native: { name: 'Unsupported', args: ['interval day to second(3)'] },
        default: { generator: 'dbgenerated', args: ["'1 day'"] },
      },
    ]);
  });

  it('has the schema of each table', () => {
    const schema = `datasource db {\n provider = "postgresql"\n schemas = ["a", "b"]\n}
      model Z {\n id Int @id\n ys Y[]\n @@schema("a")\n}\nmodel Y {\n id Int @id\n zs Z[]\n @@schema("b")\n}\n`;
    expect(describeModels(schema).Z).toMatchObject({ schema: 'a', relations: { ys: { joinTable: { schema: 'b' } } } });
    expect([...schemaVariants(schema).keys()]).toEqual(['postgresql', 'sqlite']);
  });
});

describe.each(providers)('the client on %s', (provider) => {
  it('fills join tables as the metadata says, and takes the defaults', async () => {
    const { url } = await freshDatabase(provider, 'generator');
    const prisma = await clientFor(provider, url);
    const first = await prisma.person.create({ data: {} });
    await prisma.person.create({
      data: { following: { connect: { id: first.id } }, clubs: { create: { code: 'x' } } },
    });
    await prisma.$disconnect();
    expect(first).toMatchObject({ id: 1n, name: '@db.Text', notes: { a: "it's" } });

    const pairs = [
      [Person?.relations.following, '2', '1'],
      [Person?.relations.followers, '1', '2'],
      [Person?.relations.clubs, '2', 'x'],
      [Club?.relations.members, 'x', '2'],
    ] as const;
    for (const [relation, own, other] of pairs) {
      const table = relation?.joinTable;
      const columns = `cast("${table?.own}" as text) as own, cast("${table?.other}" as text) as other`;
      expect(await querySql(url, `select ${columns} from "${table?.name}"`)).toEqual([{ own, other }]);
    }
  });
});

describe('generate', () => {
  const schemaWith = (column: string): string => `${emptySchema('postgresql')}model A {\n id Int @id\n ${column}\n}\n`;

  it.each(['tags String[]', 'key String @default(dbgenerated("f()"))'])(
    'derives no SQLite schema from %s',
    (column) => {
      expect([...schemaVariants(schemaWith(column)).keys()]).toEqual(['postgresql']);
    },
  );

  it('works once when several run at once, and takes over a generator block', async () => {
    const folder = temporaryFolder();
    const options = { schemaPath: join(folder, 'schema.prisma'), outDir: join(folder, 'generated') };
    const own = 'generator client {\r\n provider = "prisma-client-js"\r\n}\r\n';
    writeFileSync(options.schemaPath, `\uFEFF${own}${schemaWith('tags String[]')}`);
    expect((await Promise.all([generate(options), generate(options)])).sort()).toEqual([false, true]);
    expect(readFileSync(join(options.outDir, 'models.ts'), 'utf8')).toContain('tags: string[];');
    expect(existsSync(join(options.outDir, 'postgresql', 'client.ts'))).toBe(true);

    writeFileSync(options.schemaPath, schemaWith('tags Strng'));
    await expect(generate(options)).rejects.toThrow(/Type "Strng".*schema\.prisma:6/s);
  });
});
