import { describe, expect, it } from 'vitest';
import { schemaVariants } from '../../../src/models/generator/datamodel.js';
import { readSchema } from '../../../src/models/generator/index.js';
import { emptySchema } from '../../../src/models/generator/schema-text.js';
import type { Provider } from '../../../src/models/metadata.js';
import { applyMigrations } from '../../../src/models/migrations/apply.js';
import { subjectOf } from '../../../src/models/migrations/catalogue.js';
import { withConnection } from '../../../src/models/migrations/connection.js';
import { dialects } from '../../../src/models/migrations/dialects.js';
import { inspectDatabase } from '../../../src/models/migrations/inspect.js';
import { planMigration } from '../../../src/models/migrations/script.js';
import { chinookDatabase, emptyDatabase, querySql } from '../../support/databases.js';
import { fixtureModels } from '../../support/paths.js';
import { hasShared, providers } from '../../support/services.js';

async function migrate(provider: Provider, url: string, from: string, to: string): Promise<void> {
  const inspect = (statements: readonly string[]) => inspectDatabase(provider, { url, migrations: [], statements });
  const { script, review, drops } = await planMigration(provider, from, to, { inspect });
  await applyMigrations(url, [{ name: `${from.length}_${to.length}`, script, review: { ...review, accepted: drops } }]);
}

async function contents(url: string): Promise<string[]> {
  return withConnection(url, async (connection) => {
    const { readCatalogue, words } = dialects[connection.provider];
    const { tables, objects } = await readCatalogue(connection);
    return [
      ...tables.flatMap(({ id, columns }) => columns.map(({ name, type }) => `${id}.${name} ${type}`)),
      ...objects.map((object) => `${subjectOf(object)} ${object.name} ${words(object.definition).join(' ')}`),
    ].sort();
  });
}

describe.each(providers)('scripts on %s', (provider) => {
  const variant = (path: string): string => schemaVariants(readSchema(path), [provider]).get(provider) as string;

  it("lead from one application's tables to just those that Prisma makes for another", async () => {
    const schemas = [
      emptySchema(provider),
      variant(fixtureModels('keys').schemaPath),
      variant('prisma/schema.prisma'),
      variant(fixtureModels('workshop').schemaPath),
    ].filter(Boolean);
    const { url } = await emptyDatabase(provider);
    for (const [index, to] of schemas.slice(1).entries()) {
      const fresh = await emptyDatabase(provider);
      await migrate(provider, fresh.url, emptySchema(provider), to);
      await migrate(provider, url, schemas[index] as string, to);
      expect(await contents(url)).toEqual(await contents(fresh.url));
    }
  });

  it.skipIf(!hasShared || provider === 'mysql')('widen every integer of Chinook without a loss', async () => {
    const { url } = await chinookDatabase(provider);
    const schema = variant(fixtureModels(`chinook-${provider}`).schemaPath);
    await migrate(provider, url, schema, schema.replace(/ Int\b/g, ' BigInt'));
    expect(await querySql(url, 'select cast(count(*) as text) as tracks from track')).toEqual([{ tracks: '3503' }]);
    expect((await contents(url)).join()).toMatch(/milliseconds bigint/i);
  });
});
