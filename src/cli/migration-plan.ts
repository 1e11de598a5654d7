import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../errors/startup.js';
import { schemaVariants } from '../models/generator/datamodel.js';
import { readSchema } from '../models/generator/index.js';
import { emptySchema } from '../models/generator/schema-text.js';
import type { Provider } from '../models/metadata.js';
import { locate } from '../models/migrations/database-url.js';
import { readMigrations, snapshotFile, writeMigration } from '../models/migrations/history.js';
import type { RenameRequest } from '../models/migrations/plan/renames.js';
import type { MigrationPlan, PlanOptions } from '../models/migrations/script.js';
import { askedProviders } from './asked-providers.js';
import { progress } from './command.js';
import { layout } from './layout.js';

export interface PlannedMigration extends MigrationPlan {
  readonly provider: Provider;
  /** The schema that it leads to. */
  readonly schema: string;
}

/** The schema that the migrations so far lead to. It is unknown when another tool wrote the last of them. */
function migratedSchema(provider: Provider): string | undefined {
  const last = readMigrations(layout.migrations(provider)).at(-1);
  const snapshot = last ? join(layout.migrations(provider), last.name, snapshotFile) : layout.baseline(provider);
  if (existsSync(snapshot)) return readSchema(snapshot);
  return last ? undefined : emptySchema(provider);
}

function migratedVariants(schema: string, url?: string): [Provider, string][] {
  const variants = [...schemaVariants(schema, askedProviders(url))];
  // An existing database is the only one that its models are known to fit.
  const introspected = variants.filter(([provider]) => existsSync(layout.baseline(provider)));
  return introspected.length > 0 ? introspected : variants;
}

export function requireSnapshots(schema: string): void {
  for (const [provider] of migratedVariants(schema)) {
    if (migratedSchema(provider) !== undefined) continue;
    throw new StartupError(
      `The last migration in ${layout.migrations(provider)} has no ${snapshotFile}. ` +
        'Save the Prisma schema, as it was after that migration, in its folder under that name.',
    );
  }
}

async function plan(
  source: string,
  optionsFor: (provider: Provider) => PlanOptions,
  url?: string,
): Promise<PlannedMigration[]> {
  const planned: PlannedMigration[] = [];
  for (const [provider, schema] of migratedVariants(source, url)) {
    const migrated = migratedSchema(provider);
    if (migrated === undefined || migrated === schema) continue;
    const { planMigration } = await import('../models/migrations/script.js');
    planned.push({ ...(await planMigration(provider, migrated, schema, optionsFor(provider))), provider, schema });
  }
  return planned;
}

/** What each database needs to catch up with the models, worked out from the models alone. */
export async function plannedMigrations(source = readSchema(layout.schemaPath)): Promise<PlannedMigration[]> {
  return (await plan(source, () => ({}))).filter(({ script }) => script);
}

/** The migrations to write. They also fit what the database at `url` has beyond the models. */
export async function fittedMigrations(
  source: string,
  renames: readonly RenameRequest[],
  url: string | undefined,
): Promise<PlannedMigration[]> {
  const { inspectDatabase } = await import('../models/migrations/inspect.js');
  const planned = await plan(
    source,
    (provider) => ({
      renames,
      inspect: (statements) =>
        inspectDatabase(provider, {
          url: url !== undefined && locate(url).provider === provider ? url : undefined,
          migrations: readMigrations(layout.migrations(provider)),
          statements,
          onLockWait: () => progress('Reading the database waits for a lock that another transaction holds. Retrying…'),
        }),
    }),
    url,
  );
  const unmatched = renames.find((rename) => planned.every((each) => each.unmatched.includes(rename)));
  if (unmatched) {
    const { owner, from, to } = unmatched;
    throw new StartupError(
      `--rename ${owner ? `${owner}.` : ''}${from}=${to} matches nothing: the last migration must have "${from}", and the models "${to}". ` +
        'Make the change in the models first, and name each thing once.',
    );
  }
  // The snapshot must learn of a new enum value, or its removal would go unnoticed later.
  return planned
    .filter(({ script, changesValues }) => script || changesValues)
    .map((each) => ({ ...each, script: each.script || '-- An enum has new values, which the tables do not show.\n' }));
}

/** Migrations apply in the order of their names, so a new one sorts last even when this clock is behind. */
export function nextName(planned: readonly PlannedMigration[], label: string): string {
  const earlier = planned.flatMap(({ provider }) => readMigrations(layout.migrations(provider)));
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14));
  return `${Math.max(now, ...earlier.map(({ name }) => (Number.parseInt(name, 10) || 0) + 1))}_${label}`;
}

/** Returns the paths of the scripts. */
export function writeMigrations(
  planned: readonly PlannedMigration[],
  label: string,
  name = nextName(planned, label),
): string[] {
  return planned.map(({ provider, script, review, schema }) => {
    writeMigration(layout.migrations(provider), provider, { name, script, review }, schema);
    return join(layout.migrations(provider), name, 'migration.sql');
  });
}
