// Whose folder the command runs in: an application that Diptych made, or a project that has a Prisma of its own.
import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkOptions } from '../../errors/options.js';
import { StartupError } from '../../errors/startup.js';
import { readSchema } from '../../models/generator/schema-files.js';
import { datasourceSetting } from '../../models/generator/schema-text.js';
import type { Provider } from '../../models/metadata.js';
import { snapshotFile } from '../../models/migrations/history.js';
import { providers } from '../../models/providers.js';
import { isPlainObject } from '../../models/values.js';
import { askedProviders } from '../asked-providers.js';
import { readText } from '../environment.js';
import { layout } from '../layout.js';
import { type GuestSettings, manifestIn } from '../manifest.js';
import { findPrismaProject, type PrismaProject, prismaProjectAt } from './prisma-project.js';

export interface Project {
  readonly schemaPath: string;
  readonly outDir: string;
  readonly declarations: string;
  readonly entry: string;
  /** Whether the schema, the migrations and the seed belong to the project's own Prisma. */
  readonly guest: boolean;
  readonly bareImports?: boolean;
  readonly asked?: readonly Provider[];
  /** Present for a guest. */
  readonly prisma?: PrismaProject;
}

/** ts-node, Jest and Next.js do not take `./base.js` for base.ts, and ES modules that tsc emits need just that. */
function importsBarely(): boolean {
  const { type, dependencies, devDependencies } = manifestIn('.') ?? {};
  if (type !== 'module') return true;
  const followsNode = existsSync('tsconfig.json') && /"node(16|18|20|next)"/i.test(readText('tsconfig.json'));
  return Boolean(dependencies?.next ?? devDependencies?.next) && !followsNode;
}

export function guestProject(prisma: PrismaProject, declarations: string): Project {
  const [outDir, entry] = [join(declarations, 'generated'), join(declarations, 'index.ts')];
  return {
    schemaPath: prisma.schemaPath,
    outDir,
    declarations,
    entry,
    guest: true,
    bareImports: importsBarely(),
    prisma,
  };
}

function hasMigrationWith(folder: string, file: string): boolean {
  return existsSync(folder) && readdirSync(folder).some((name) => existsSync(join(folder, name, file)));
}

/** Only Diptych writes snapshots. A project may well keep migrations of its own in folders of these names. */
export function hasOwnMigrations(): boolean {
  return providers.some(
    (provider) => existsSync(layout.baseline(provider)) || hasMigrationWith(layout.migrations(provider), snapshotFile),
  );
}

/** Whether anything shows that Prisma's CLI is in charge. A schema that was written for Diptych needs none of these. */
export function belongsToPrisma({ schemaPath, config }: PrismaProject): boolean {
  const { prisma, dependencies, devDependencies } = manifestIn('.') ?? {};
  if (config || prisma || schemaPath !== layout.schemaPath) return true;
  if (hasMigrationWith(join(dirname(schemaPath), 'migrations'), 'migration.sql')) return true;
  const schema = readSchema(schemaPath);
  const hasCli = Boolean(dependencies?.prisma ?? devDependencies?.prisma);
  return datasourceSetting(schema, 'url') !== undefined || (hasCli && /^\s*generator\s/m.test(schema));
}

function statedProject(settings: GuestSettings): Project {
  const owner = 'The "diptych" key of package.json';
  if (!isPlainObject(settings) || Object.values(settings).some((value) => typeof value !== 'string' || !value)) {
    throw new StartupError(`${owner} must be an object of paths, such as { "declarations": "schema" }.`);
  }
  checkOptions(owner, settings, ['declarations', 'schema']);
  const { schema, declarations = layout.declarations }: GuestSettings = settings;
  const prisma = schema === undefined ? findPrismaProject('.') : prismaProjectAt(schema, owner);
  if (prisma) return guestProject(prisma, declarations);
  throw new StartupError(`No Prisma schema was found. ${owner} can name it as "schema".`);
}

function findProject(): Project {
  const settings = manifestIn('.')?.diptych;
  if (settings !== undefined) return statedProject(settings);
  const prisma = hasOwnMigrations() ? undefined : findPrismaProject('.');
  if (!prisma || !belongsToPrisma(prisma)) return { ...layout, guest: false, asked: askedProviders() };
  // Declarations that were written without `init` import the models from the usual place.
  return { ...guestProject(prisma, layout.declarations), outDir: layout.outDir, bareImports: false };
}

let found: Project | undefined;

export function currentProject(): Project {
  found ??= findProject();
  return found;
}

/** For a process that has waited while the project's files may have changed. */
export function forgetProject(): void {
  found = undefined;
}

/** For the commands that write the schema or the migrations. */
export function refuseAsGuest(command: string, instead: string): void {
  const { guest, schemaPath } = currentProject();
  if (!guest) return;
  throw new StartupError(
    `${schemaPath} and its migrations belong to this project's own Prisma, so \`diptych ${command}\` changes nothing here. ` +
      `Run \`npx prisma ${instead}\`. Diptych follows the schema.`,
  );
}
