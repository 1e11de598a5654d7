import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { emptySchema } from '../../../src/models/generator/schema-text.js';
import { applyMigrations } from '../../../src/models/migrations/apply.js';
import { migrationScript } from '../../../src/models/migrations/script.js';
import { emptyDatabase, querySql, runSql } from '../../support/databases.js';
import { allProviders, hasPostgres } from '../../support/services.js';
import { asText } from './support.js';

const first = { name: '1_first', script: `CREATE TABLE a (note TEXT); INSERT INTO a VALUES ('one; two');` };

describe.each(allProviders)('migrations on %s', (provider) => {
  it("applies each once, and records it in Prisma's table", async () => {
    const { url } = await emptyDatabase(provider);
    await applyMigrations(url, [first]);
    await applyMigrations(url, [first]);
    expect(await querySql(url, 'select note from a')).toEqual([{ note: 'one; two' }]);
    expect(await querySql(url, 'select migration_name, checksum from _prisma_migrations')).toEqual([
      { migration_name: first.name, checksum: createHash('sha256').update(first.script).digest('hex') },
    ]);
  });

  it('does nothing twice when one that failed is corrected and run again', async () => {
    const { url } = await emptyDatabase(provider);
    const broken = { ...first, script: `${first.script} SELECT 1 FROM nowhere;` };
    await expect(applyMigrations(url, [broken])).rejects.toThrow(/The migration 1_first failed: .*nowhere/);
    await applyMigrations(url, [first]);
    expect(await querySql(url, 'select note from a')).toHaveLength(1);
  });

  it('applies one without a review as it stands, with its own transactions', async () => {
    const { url } = await emptyDatabase(provider);
    const script = 'BEGIN; DELETE FROM a; COMMIT; ALTER TABLE a ADD b TEXT; ALTER TABLE a DROP note;';
    await applyMigrations(url, [first, { name: '2', script }]);
    expect(await querySql(url, 'select b from a')).toEqual([]);
  });

  it("keeps a table's children when it changes the table", async () => {
    const schema = (columns: string): string => `${emptySchema(provider)}
      model Parent {\n id Int @id\n children Child[]\n ${columns}\n}
      model Child {\n id Int @id\n parent Parent @relation(fields: [id], references: [id], onDelete: Cascade)\n}\n`;
    const step = async (name: string, from: string, to: string): Promise<{ name: string; script: string }> => ({
      name,
      script: (await migrationScript(provider, from, to)) as string,
    });
    const { url } = await emptyDatabase(provider);
    await applyMigrations(url, [await step('1', emptySchema(provider), schema(''))]);
    await runSql(url, 'insert into "Parent" values (1); insert into "Child" values (1)');
    await applyMigrations(url, [
      await step('2', schema(''), schema('tags Json @default("[]")\n key Bytes @default("aGk=")')),
    ]);
    expect(await querySql(url, 'select id from "Child"')).toEqual([{ id: 1 }]);
    expect(
      await querySql(url, `select ${asText(provider, 'tags')} as tags, length("key") as size from "Parent"`),
    ).toEqual([{ tags: '[]', size: 2 }]);
  });
});

it.skipIf(!hasPostgres)('makes and uses the schema that a PostgreSQL URL names', async () => {
  const { url } = await emptyDatabase('postgresql');
  await applyMigrations(`${url}?schema=shop`, [first]);
  expect(await querySql(url, 'select note from shop.a, shop._prisma_migrations')).toHaveLength(1);
});
