import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import { readSchema } from '../../models/generator/index.js';
import type { Provider } from '../../models/metadata.js';
import { type Connection, withConnection } from '../../models/migrations/connection.js';
import { locate, providerNames } from '../../models/migrations/database-url.js';
import { readMigrations, snapshotFile } from '../../models/migrations/history.js';
import { pendingMigrations } from '../../models/migrations/history-table.js';
import { providerTraits } from '../../models/providers.js';
import type { DatabaseEnum, SchemaScope } from '../init/catalogue.js';
import { introspect, requireDatabase } from '../init/read-catalogue.js';
import { layout } from '../layout.js';
import { type Naming, SchemaDocument } from './document.js';
import { type Difference, Merge } from './merge.js';
import type { Block } from './syntax.js';
import { followDatabase } from './tables.js';

export interface Drift {
  readonly snapshotPath: string;
  readonly merge: Merge;
}

function latestSnapshot(provider: Provider): string {
  const folder = layout.migrations(provider);
  const last = readMigrations(folder).at(-1);
  const path = last ? join(folder, last.name, snapshotFile) : layout.baseline(provider);
  if (existsSync(path)) return path;
  throw new StartupError(
    last
      ? `The last migration in ${folder} has no ${snapshotFile}. Save the Prisma schema, as it was after that migration, in its folder under that name.`
      : `${folder} has no snapshot to compare a ${providerNames[provider]} database with. Check DATABASE_URL, or run \`npx diptych migrate\`.`,
  );
}

/** A database that is behind the migrations differs from the snapshot without any change from outside. */
async function requireMigrated(connection: Connection): Promise<void> {
  const migrations = readMigrations(layout.migrations(connection.provider));
  const [lacking] = migrations.length > 0 ? await pendingMigrations(connection, migrations) : [];
  if (lacking)
    throw new StartupError(
      `The database lacks the migration ${lacking.name}. Run \`npx diptych migrate --deploy\` first.`,
    );
}

export interface Sources {
  readonly snapshot: string;
  readonly models: string;
  /** Whether `init` read the first snapshot from a database. */
  readonly isIntrospected: boolean;
}

/** Compares a database with a snapshot, and works out the edits that follow it. It writes nothing. */
export async function compareDatabase(url: string, sources: Sources): Promise<Merge> {
  const location = locate(url);
  const chosen = location.schema;
  const { defaultSchema, foldName } = providerTraits[location.provider];
  const naming: Naming = { defaultSchema: chosen ?? defaultSchema, fold: foldName };
  const snapshot = new SchemaDocument(sources.snapshot, naming);
  const modelled = snapshot.schemas.length > 0 ? snapshot.schemas : [naming.defaultSchema ?? ''];
  const enumOf = (block: Block): DatabaseEnum => ({
    ...snapshot.placeOf(block),
    labels: snapshot.columns(block).map((value) => snapshot.storedName(value)),
  });
  const scope: SchemaScope = {
    // `init` read every schema, unless the URL chose one.
    schemas: sources.isIntrospected && !chosen ? undefined : modelled,
    enums: snapshot.enums.map(enumOf),
    enumOf(table, column) {
      const block = snapshot.tables.find((each) => snapshot.placeOf(each).name === table.name) ?? snapshot.table(table);
      const member = block && snapshot.column(block, column);
      const choices = member && snapshot.blockOf(member);
      return choices && enumOf(choices);
    },
  };
  const catalogue = await withConnection(url, (connection) => introspect(connection, scope));
  const read = (source: string): SchemaDocument =>
    new SchemaDocument(source, { ...naming, keepsTableCase: catalogue.keepsTableCase });
  const merge = new Merge(read(sources.snapshot), read(sources.models), sources.isIntrospected);
  followDatabase(merge, sources.snapshot, catalogue);
  return merge;
}

/** Compares a database with the latest snapshot of the application in this folder. */
export async function findDrift(url: string): Promise<Drift> {
  const location = locate(url);
  const snapshotPath = latestSnapshot(location.provider);
  requireDatabase(location);
  await withConnection(url, requireMigrated);
  const merge = await compareDatabase(url, {
    snapshot: readSchema(snapshotPath),
    models: readSchema(layout.schemaPath),
    isIntrospected: existsSync(layout.baseline(location.provider)),
  });
  return { snapshotPath, merge };
}

export function describeDifference({ kind, subject }: Difference): string {
  return `  ${kind.padEnd('changed'.length)}  ${subject}`;
}
