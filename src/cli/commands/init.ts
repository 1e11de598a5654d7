import { StartupError } from '../../errors/startup.js';
import { generate } from '../../models/generator/index.js';
import { askedProviders } from '../asked-providers.js';
import { type Flags, progress, textFlag } from '../command.js';
import { scaffoldExisting } from '../init/existing.js';
import { appendLines, createFiles, environmentLines, refuseToOverwrite } from '../init/files.js';
import { findSchema, initAsGuest } from '../init/guest.js';
import { extendManifest, installPackages, projectFiles, readManifest } from '../init/project.js';
import { scaffoldStarter } from '../init/starter.js';
import { layout } from '../layout.js';
import { plannedMigrations, writeMigrations } from '../migration-plan.js';

export async function run(flags: Flags): Promise<void> {
  const manifest = readManifest();
  if (manifest.diptych !== undefined) {
    throw new StartupError('package.json has the key "diptych", so init has run here. Run `npx diptych serve`.');
  }
  const found = findSchema(flags);
  if (found) return initAsGuest(found, manifest, flags);
  refuseToOverwrite([layout.schemaPath, layout.entry]);
  const url = textFlag(flags, 'database');
  const scaffold = url === undefined ? scaffoldStarter() : await scaffoldExisting(url);
  const environment = url === undefined ? [] : environmentLines(url);
  const files = { ...scaffold.files, ...projectFiles(manifest) };
  refuseToOverwrite(Object.keys(files));

  createFiles(files);
  appendLines('.gitignore', ['node_modules/', '.env', 'data/', 'prisma/generated/']);
  appendLines('.env', environment, 0o600);
  const start = extendManifest(manifest);
  if (url === undefined) writeMigrations(await plannedMigrations(), 'init');
  progress('Wrote the models to prisma/ and the declarations to schema/.');

  if (!flags['no-install']) {
    progress('Installing packages…');
    installPackages();
  }
  progress(`Generating ${layout.outDir}…`);
  await generate({ ...layout, asked: askedProviders() });
  console.log(`\n${scaffold.report}\n\nNext: ${start}`);
}
