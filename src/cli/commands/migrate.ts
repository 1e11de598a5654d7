import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { StartupError } from '../../errors/startup.js';
import { formatSchema } from '../../models/generator/datamodel.js';
import { describeModels } from '../../models/generator/describe.js';
import { generate, readSchema } from '../../models/generator/index.js';
import { MigrationError } from '../../models/migrations/apply.js';
import { describeLosses, type Loss } from '../../models/migrations/audit/losses.js';
import { withDatabaseLock } from '../../models/migrations/connection.js';
import { locate } from '../../models/migrations/database-url.js';
import { type Migration, readMigrations, writeReview } from '../../models/migrations/history.js';
import { parseRename } from '../../models/migrations/plan/renames.js';
import { providers } from '../../models/providers.js';
import { fillSearchIndexes } from '../../models/search/migration.js';
import { words } from '../../models/words.js';
import { resolveSettings } from '../../server/settings.js';
import { databaseSettings } from '../application.js';
import { askedProviders } from '../asked-providers.js';
import { type Flags, listFlag, progress, textFlag } from '../command.js';
import { applyPending, migrationsFor, migrationUrl } from '../database.js';
import { refuseSearchIndexes } from '../guest-search.js';
import { layout } from '../layout.js';
import {
  fittedMigrations,
  nextName,
  type PlannedMigration,
  requireSnapshots,
  writeMigrations,
} from '../migration-plan.js';
import { withOptionalModels } from '../optional-models.js';
import { currentProject, refuseAsGuest } from '../project/index.js';

const databaseUrl = async (): Promise<string> => migrationUrl(await databaseSettings());

async function generateFor(url?: string): Promise<void> {
  if (await generate({ ...layout, asked: askedProviders(url) })) progress(`Generated ${layout.outDir}.`);
}

/** Adds to the migration's review for each database, so that it deploys with these losses and no others. */
function recordAcceptance({ name }: Migration, losses: readonly Loss[]): void {
  if (losses.length === 0) return;
  progress(`Accepted: the migration\n${describeLosses(losses)}`);
  for (const directory of providers.map(layout.migrations)) {
    const review = readMigrations(directory).find((migration) => migration.name === name)?.review;
    if (!review) continue;
    const accepted = [...new Set([...review.accepted, ...losses.map(({ subject }) => subject)])];
    writeReview(directory, name, { ...review, accepted });
  }
}

function renameHint(planned: readonly PlannedMigration[]): string {
  const suggestions = [...new Set(planned.flatMap((each) => each.suggestions))];
  return suggestions.length === 0 ? '' : `If this is a rename, repeat with ${suggestions.join(' ')}\n`;
}

function hints(planned: readonly PlannedMigration[]): string {
  const removed = [...new Set(planned.flatMap((each) => each.removedValues))];
  return (removed.length === 0 ? '' : `It removes the enum value ${removed.join(', ')}.\n`) + renameHint(planned);
}

/** The files are written only once the migration has passed its check, just before anything is committed. */
async function applyNew(
  url: string,
  planned: readonly PlannedMigration[],
  label: string,
  accepts: boolean,
): Promise<string[]> {
  const own = planned.find(({ provider }) => provider === locate(url).provider);
  if (!own) return writeMigrations(planned, label);
  const name = nextName(planned, label);
  let paths: string[] = [];
  await applyPending(url, [{ name, script: own.script, review: own.review }], (migration, losses) => {
    if (losses.length > 0 && !accepts) {
      throw new StartupError(
        `This migration was neither applied nor written, as it\n${describeLosses(losses)}\n${hints(planned)}` +
          'Repeat with --accept-data-loss to allow this, or with --draft to edit its SQL first.',
      );
    }
    paths = writeMigrations(planned, label, name);
    recordAcceptance(migration, losses);
  }).catch((error: unknown) => {
    if (!(error instanceof MigrationError) || paths.length > 0) throw error;
    throw new StartupError(
      `This migration was neither applied nor written: ${error.reason}.\n${hints(planned)}` +
        'Remove the cause, or repeat with --draft to edit its SQL first.',
    );
  });
  return paths;
}

async function migrate(flags: Flags, schema: string): Promise<string[]> {
  const accepts = flags['accept-data-loss'] === true;
  const renames = listFlag(flags, 'rename').map(parseRename);
  const label = words(textFlag(flags, 'name') ?? textFlag(flags, 'add') ?? '').join('_') || 'models';
  async function plan(url: string | undefined): Promise<PlannedMigration[]> {
    progress('Comparing the models with the last migration…');
    const planned = await fittedMigrations(schema, renames, url);
    return planned.map((each) => ({ ...each, review: { ...each.review, accepted: accepts ? each.drops : [] } }));
  }

  await generateFor();
  if (flags.draft) {
    // A draft needs neither a database nor declarations that fit the new models.
    const planned = await plan(await databaseUrl().catch(() => undefined));
    if (renameHint(planned)) progress(`The draft drops and adds things that look alike. ${renameHint(planned)}`);
    return writeMigrations(planned, label);
  }
  const url = await databaseUrl();
  // The declarations may have named the database.
  await generateFor(url);
  const migrations = await migrationsFor(url, true);
  return withDatabaseLock(url, async () => {
    await applyPending(url, migrations, accepts ? recordAcceptance : undefined);
    return applyNew(url, await plan(url), label, accepts);
  });
}

async function deploy(flags: Flags): Promise<void> {
  if (Object.keys(flags).some((flag) => flag !== 'deploy' && flag !== 'accept-data-loss')) {
    throw new StartupError('--deploy takes no other option than --accept-data-loss.');
  }
  await generateFor();
  const url = await databaseUrl();
  const migrations = await migrationsFor(url);
  const accept = ({ name }: Migration, losses: readonly Loss[]): void => {
    if (losses.length > 0) progress(`Accepted: the migration ${name}\n${describeLosses(losses)}`);
  };
  if (migrations.length === 0) return;
  await withDatabaseLock(url, () => applyPending(url, migrations, flags['accept-data-loss'] ? accept : undefined));
}

async function followModels(flags: Flags): Promise<void> {
  const current = readSchema(layout.schemaPath);
  const { schema, additions } = withOptionalModels(current, textFlag(flags, 'add')?.split(',') ?? []);
  requireSnapshots(schema);
  // The declarations are loaded against the new models, so those are written first and taken back on a refusal.
  const original = readFileSync(layout.schemaPath);
  if (schema !== current) writeFileSync(layout.schemaPath, schema);
  const countMigrations = (): number => providers.map(layout.migrations).flatMap(readMigrations).length;
  const earlier = countMigrations();
  const paths = await migrate(flags, schema).catch((error: unknown) => {
    // One that stopped halfway has been written, and needs its models.
    if (schema !== current && countMigrations() === earlier) writeFileSync(layout.schemaPath, original);
    throw error;
  });
  for (const path of paths) console.log(`Wrote ${path}`);
  if (paths.length === 0) console.log('The models need no new migration.');
  for (const { seed, advice } of additions) {
    if (seed && !existsSync(layout.seed)) writeFileSync(layout.seed, seed);
    console.log(`\n${advice}\n`);
  }
}

/** A guest does not edit the schema, so it shows the models for the user to add. */
function refuseToAdd(features: string, schemaPath: string): never {
  const { additions } = withOptionalModels(readSchema(schemaPath), features.split(','));
  throw new StartupError(
    `${schemaPath} belongs to this project's own Prisma. Add these models to it, and run \`npx prisma migrate dev\`.\n\n` +
      formatSchema(additions.map(({ models }) => models).join('\n')),
  );
}

export async function run(flags: Flags): Promise<void> {
  const { guest, schemaPath } = currentProject();
  if (guest && typeof flags.add === 'string') refuseToAdd(flags.add, schemaPath);
  if (guest && !flags.deploy) refuseSearchIndexes(schemaPath);
  refuseAsGuest('migrate', flags.deploy ? 'migrate deploy' : 'migrate dev');
  // A wrong setting stops the command before it writes anything.
  resolveSettings({}, {}, process.env);
  await (flags.deploy ? deploy(flags) : followModels(flags));
  if (flags.draft) return;
  await fillSearchIndexes(await databaseUrl(), describeModels(readSchema(layout.schemaPath)), progress);
  console.log('The database is up to date.');
}
