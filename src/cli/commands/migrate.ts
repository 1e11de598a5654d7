import { existsSync, writeFileSync } from 'node:fs';
import { StartupError } from '../../errors/startup.js';
import { describeModels } from '../../models/generator/describe.js';
import { generate, readSchema } from '../../models/generator/index.js';
import { withDatabaseLock } from '../../models/migrations/connection.js';
import { resolveSettings } from '../../server/settings.js';
import { loadApi } from '../application.js';
import { type Flags, progress, textFlag } from '../command.js';
import { applyPending, migrationsFor, migrationUrl } from '../database.js';
import { words } from '../init/names.js';
import { layout } from '../layout.js';
import { type PlannedMigration, plannedMigrations, requireSnapshots, writeMigrations } from '../migration-plan.js';
import { withOptionalModels } from '../optional-models.js';

function storedNames(schema: string): string[] {
  return Object.values(describeModels(schema))
    .filter(({ view }) => !view)
    .flatMap(({ table, columns, relations }) => [
      table,
      ...Object.values(columns).map(({ dbName }) => `${table}.${dbName}`),
      ...Object.values(relations).flatMap(({ joinTable }) => joinTable?.name ?? []),
    ]);
}

/** The tables and columns that a migration drops. A rename looks like a drop, too. */
function losses({ from, schema }: PlannedMigration): string[] {
  const kept = storedNames(schema);
  const lost = [...new Set(storedNames(from))].filter((name) => !kept.includes(name));
  return lost.filter((name) => !lost.some((table) => name.startsWith(`${table}.`)));
}

function refuseDataLoss(planned: readonly PlannedMigration[]): void {
  const lost = new Set(planned.flatMap(losses));
  if (lost.size === 0) return;
  throw new StartupError(
    `This migration would drop ${[...lost].join(', ')}, with the data. Nothing was written. ` +
      'Repeat with --accept-data-loss, or with --draft to edit its SQL first, as for a rename.',
  );
}

async function recordChanges(flags: Flags): Promise<void> {
  const features = textFlag(flags, 'add');
  const current = readSchema(layout.schemaPath);
  const { schema, additions } = withOptionalModels(current, features?.split(',') ?? []);
  requireSnapshots(schema);
  progress('Comparing the models with the last migration…');
  const planned = await plannedMigrations(schema);
  if (!flags.draft && !flags['accept-data-loss']) refuseDataLoss(planned);
  if (schema !== current) writeFileSync(layout.schemaPath, schema);

  const label = words(textFlag(flags, 'name') ?? features ?? '').join('_') || 'models';
  for (const path of writeMigrations(planned, label)) console.log(`Wrote ${path}`);
  if (planned.length === 0) console.log('The models need no new migration.');
  for (const { seed, advice } of additions) {
    if (seed && !existsSync(layout.seed)) writeFileSync(layout.seed, seed);
    console.log(`\n${advice}\n`);
  }
}

export async function run(flags: Flags): Promise<void> {
  if (flags.deploy && Object.keys(flags).length > 1) throw new StartupError('--deploy takes no other option.');
  const settings = resolveSettings({}, {}, process.env);
  if (!flags.deploy) await recordChanges(flags);
  if (await generate(layout)) progress(`Generated ${layout.outDir}.`);
  if (flags.draft) return;
  // Without the variable, the application's own options may name the database.
  const url = await migrationUrl(
    process.env.DATABASE_URL || !existsSync(layout.entry) ? settings : (await loadApi()).settings(),
  );
  const migrations = await migrationsFor(url);
  if (migrations.length > 0) await withDatabaseLock(url, () => applyPending(url, migrations));
  console.log('The database is up to date.');
}
