import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../errors/startup.js';
import { schemaVariants } from '../models/generator/datamodel.js';
import { readSchema } from '../models/generator/index.js';
import { emptySchema } from '../models/generator/schema-text.js';
import type { Provider } from '../models/metadata.js';
import { readMigrations, snapshotFile, writeMigration } from '../models/migrations/history.js';
import { layout } from './layout.js';

export interface PlannedMigration {
  readonly provider: Provider;
  readonly script: string;
  /** The schemas that it leads from and to. */
  readonly from: string;
  readonly schema: string;
}

/** The schema that the migrations so far lead to. It is unknown when another tool wrote the last of them. */
function migratedSchema(provider: Provider): string | undefined {
  const last = readMigrations(layout.migrations(provider)).at(-1);
  const snapshot = last ? join(layout.migrations(provider), last.name, snapshotFile) : layout.baseline(provider);
  if (existsSync(snapshot)) return readSchema(snapshot);
  return last ? undefined : emptySchema(provider);
}

function migratedVariants(schema: string): [Provider, string][] {
  const variants = [...schemaVariants(schema)];
  // An existing database is the only one that its models are known to fit.
  const introspected = variants.filter(([provider]) => existsSync(layout.baseline(provider)));
  return introspected.length > 0 ? introspected : variants;
}

export function requireSnapshots(schema: string): void {
  for (const [provider] of migratedVariants(schema)) {
    if (migratedSchema(provider) !== undefined) continue;
    throw new StartupError(
      `The last migration in ${layout.migrations(provider)} has no ${snapshotFile}. ` +
        'Copy the Prisma schema that it leads to into its folder under that name.',
    );
  }
}

/** What each database needs to catch up with the models. */
export async function plannedMigrations(source = readSchema(layout.schemaPath)): Promise<PlannedMigration[]> {
  const planned: PlannedMigration[] = [];
  for (const [provider, schema] of migratedVariants(source)) {
    const migrated = migratedSchema(provider);
    if (migrated === undefined || migrated === schema) continue;
    const { migrationScript } = await import('../models/migrations/script.js');
    const script = await migrationScript(provider, migrated, schema);
    if (script) planned.push({ provider, script, from: migrated, schema });
  }
  return planned;
}

/** Migrations apply in the order of their names, so a new one sorts last even when this clock is behind. */
function nextStamp(providers: readonly Provider[]): number {
  const earlier = providers.flatMap((provider) => readMigrations(layout.migrations(provider)));
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return Math.max(now, ...earlier.map(({ name }) => (Number.parseInt(name, 10) || 0) + 1));
}

/** Answers the paths of the scripts. */
export function writeMigrations(planned: readonly PlannedMigration[], label: string): string[] {
  const name = `${nextStamp(planned.map(({ provider }) => provider))}_${label}`;
  return planned.map(({ provider, script, schema }) => {
    writeMigration(layout.migrations(provider), provider, { name, script }, schema);
    return join(layout.migrations(provider), name, 'migration.sql');
  });
}
