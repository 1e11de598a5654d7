import { expect, onTestFinished } from 'vitest';
import { scaffoldExisting } from '../../src/cli/init/existing.js';
import { layout } from '../../src/cli/layout.js';
import { compareDatabase, type Sources } from '../../src/cli/pull/drift.js';
import { schemaVariants } from '../../src/models/generator/datamodel.js';
import { emptySchema } from '../../src/models/generator/schema-text.js';
import type { Provider } from '../../src/models/metadata.js';
import { migrationScript } from '../../src/models/migrations/script.js';
import { emptyDatabase, runSql } from '../support/databases.js';

export async function databaseWith(provider: Provider, script: string): Promise<string> {
  const { url, drop } = await emptyDatabase(provider);
  onTestFinished(drop);
  await runSql(url, script);
  return url;
}

export async function introspect(url: string): Promise<Sources> {
  const schema = (await scaffoldExisting(url)).files[layout.schemaPath] as string;
  return { snapshot: schema, models: schema, isIntrospected: true };
}

export async function migrated(provider: Provider, models: string): Promise<[string, Sources]> {
  const snapshot = schemaVariants(models, [provider]).get(provider) as string;
  const url = await databaseWith(provider, (await migrationScript(provider, emptySchema(provider), snapshot)) ?? '');
  return [url, { snapshot, models, isIntrospected: false }];
}

/** Also checks that a second pull would find nothing. */
export async function pull(url: string, sources: Sources): Promise<Sources & { told: string[] }> {
  const merge = await compareDatabase(url, sources);
  const pulled = { ...sources, snapshot: merge.snapshot.toString(), models: merge.models.toString() };
  expect((await compareDatabase(url, pulled)).differences).toEqual([]);
  const told = merge.differences.map(({ kind, subject, isOverruled }) => `${kind} ${subject}${isOverruled ? '!' : ''}`);
  return { ...pulled, told };
}

export const squeezed = (schema: string): string => schema.replace(/ +/g, ' ');
