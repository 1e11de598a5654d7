// `init` in a project that has a Prisma of its own. It adds one folder, and a key to package.json.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import { sourceProvider } from '../../models/generator/datamodel.js';
import { describeModels } from '../../models/generator/describe.js';
import { withoutImportExtensions } from '../../models/generator/guest-client.js';
import { generate } from '../../models/generator/index.js';
import { readSchema, withSourcePositions } from '../../models/generator/schema-files.js';
import type { Model } from '../../models/metadata.js';
import { type Flags, progress, textFlag } from '../command.js';
import { readText } from '../environment.js';
import { layout } from '../layout.js';
import { type GuestSettings, type Manifest, ownManifest } from '../manifest.js';
import { belongsToPrisma, guestProject, hasOwnMigrations } from '../project/index.js';
import { findPrismaProject, type PrismaProject, prismaProjectAt, relativeToCwd } from '../project/prisma-project.js';
import { schemasBelow, workspaceRoot } from '../project/search.js';
import { listOmissions } from './existing.js';
import { createFiles } from './files.js';
import { declareModels } from './guest-declarations.js';

export interface FoundSchema {
  readonly prisma: PrismaProject;
  /** What package.json must say, where Prisma's own rules do not lead to it from here. */
  readonly stated?: string;
}

function search(flags: Flags): FoundSchema | undefined {
  const named = textFlag(flags, 'schema');
  if (named !== undefined) return { prisma: prismaProjectAt(named, '--schema'), stated: relativeToCwd(named) };
  const prisma = findPrismaProject('.');
  if (prisma) return belongsToPrisma(prisma) ? { prisma } : undefined;
  const below = schemasBelow('.');
  const monorepo = below.length > 0 || flags.starter || flags.database ? undefined : workspaceRoot();
  const [place, ...others] = monorepo === undefined ? below : schemasBelow(monorepo);
  if (others.length > 0) {
    throw new StartupError(
      `There are several Prisma schemas: ${[place, ...others].join(', ')}. Nothing was written. Choose one with --schema.`,
    );
  }
  return place === undefined ? undefined : { prisma: prismaProjectAt(place, 'The search'), stated: place };
}

/** The schema of the project that `init` is run in, unless there is none or it is Diptych's own. */
export function findSchema(flags: Flags): FoundSchema | undefined {
  const found = hasOwnMigrations() ? undefined : search(flags);
  const refused = (found ? ['database', 'starter'] : ['declarations']).find((flag) => flags[flag] !== undefined);
  if (refused === undefined) return found;
  throw new StartupError(
    found
      ? `This project has a Prisma schema, ${found.prisma.schemaPath}. Leave out --${refused} to serve it, or use a new folder.`
      : '--declarations is for a project that has a Prisma of its own, and none was found. Name it with --schema.',
  );
}

function freeFolder(flags: Flags): string {
  const folder = relativeToCwd(textFlag(flags, 'declarations') ?? layout.declarations);
  if (folder.split(sep)[0] === '..') throw new StartupError('--declarations must name a folder inside this one.');
  if (!existsSync(folder) || (statSync(folder).isDirectory() && readdirSync(folder).length === 0)) return folder;
  throw new StartupError(`${folder} is taken, and nothing was written. Name another folder with --declarations.`);
}

function readModels(schemaPath: string): Record<string, Model> {
  const schema = readSchema(schemaPath);
  sourceProvider(schema);
  try {
    return describeModels(schema);
  } catch (error) {
    throw error instanceof StartupError ? new StartupError(withSourcePositions(error.message, schemaPath)) : error;
  }
}

/** Returns whether Diptych had to be added to the dependencies. */
function recordInManifest(manifest: Manifest, diptych: GuestSettings): boolean {
  const isListed = Boolean(manifest.dependencies?.diptych ?? manifest.devDependencies?.diptych);
  const added = isListed ? {} : { dependencies: { ...manifest.dependencies, diptych: `^${ownManifest().version}` } };
  const indent = /^[ \t]+/m.exec(readText('package.json'))?.[0] ?? 2;
  const lineEnd = readFileSync('package.json').includes('\r\n') ? '\r\n' : '\n';
  const text = `${JSON.stringify({ ...manifest, ...added, diptych }, null, indent)}\n`;
  writeFileSync('package.json', text.replaceAll('\n', lineEnd));
  return !isListed;
}

function exposure(): string {
  const { HOST: host } = process.env;
  const where = host ? `on ${host}, as HOST says` : 'on 127.0.0.1 only';
  return `The API is read-only, needs no login, and listens ${where}. It shows every row: narrow the policies before you publish it.`;
}

function buildAdvice(folder: string): string {
  return `If your tsconfig.json includes ${folder}/, run \`npx diptych generate\` before each build, or add the folder to "exclude".`;
}

export async function initAsGuest({ prisma, stated }: FoundSchema, manifest: Manifest, flags: Flags): Promise<void> {
  const project = guestProject(prisma, freeFolder(flags));
  progress(`Reading ${project.schemaPath}…`);
  const { files, resources, omissions } = declareModels(readModels(project.schemaPath));
  if (resources.length === 0) {
    throw new StartupError([`${project.schemaPath} has no model to serve.`, ...listOmissions(omissions)].join('\n\n'));
  }

  for (const [name, code] of Object.entries(files)) {
    createFiles({ [join(project.declarations, name)]: project.bareImports ? withoutImportExtensions(code) : code });
  }
  const portable = (path: string): string => path.replaceAll(sep, '/');
  const settings = { declarations: portable(project.declarations), schema: stated && portable(stated) };
  const needsInstall = recordInManifest(manifest, settings);
  progress(`Wrote the declarations to ${settings.declarations}/.`);
  progress(`Generating ${project.outDir}…`);
  await generate(project);
  const report = [`Resources (${resources.length}): ${resources.join(', ')}`, ...listOmissions(omissions), exposure()];
  if (existsSync('tsconfig.json')) report.push(buildAdvice(settings.declarations));
  // An install would run the project's own scripts, which may generate, migrate or seed.
  const install = needsInstall ? 'install packages as you usually do, as package.json now lists diptych. Then: ' : '';
  console.log(`\n${report.join('\n\n')}\n\nNext: ${install}npx diptych serve`);
}
