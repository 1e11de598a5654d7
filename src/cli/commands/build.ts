import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import { commandPath, loadApi, loadSeed } from '../application.js';
import { CHUNKS_FOLDER, compileServer, SERVER_FILE } from '../bundle/compile.js';
import { copyPackages, findPackage } from '../bundle/packages.js';
import { type Flags, listFlag, progress, textFlag } from '../command.js';
import { layout } from '../layout.js';
import { currentProject } from '../project/index.js';

const STAMP = '.diptych-build';

function checkFolder(out: string): void {
  if (!existsSync(out) || existsSync(join(out, STAMP))) return;
  if (statSync(out).isDirectory() && readdirSync(out).length === 0) return;
  throw new StartupError(`${out} holds files that \`diptych build\` did not write. Name another folder with --out.`);
}

function externalPackages(names: readonly string[]): Map<string, string> {
  const located = (name: string, from: string): [string, string] => {
    const folder = /^(@[\w-][\w.-]*\/)?[\w-][\w.-]*$/.test(name) && findPackage(name, from);
    if (folder) return [name, folder];
    throw new StartupError(`--external takes the name of an installed package, and "${name}" is none.`);
  };
  return new Map([...names.map((name) => located(name, resolve('.'))), located('libsql', dirname(commandPath))]);
}

export async function run(flags: Flags): Promise<void> {
  const out = textFlag(flags, 'out') ?? 'build';
  checkFolder(out);
  const packages = externalPackages(listFlag(flags, 'external'));
  // A mistake in the declarations is found now, and not when the release starts.
  (await loadApi()).compile();
  const project = currentProject();
  if (!project.guest && existsSync(layout.seed)) await loadSeed();
  const files = await compileServer(project, out, [...packages.keys()]);

  // Only these, as a server that was started in the folder keeps its data there.
  for (const name of [CHUNKS_FOLDER, 'node_modules']) rmSync(join(out, name), { recursive: true, force: true });
  mkdirSync(join(out, CHUNKS_FOLDER), { recursive: true });
  writeFileSync(join(out, STAMP), '');
  writeFileSync(join(out, '.gitignore'), '*\n');
  for (const { path, contents } of files) writeFileSync(path, contents);
  copyPackages(packages, join(out, 'node_modules'));
  progress(`Built. It needs nothing outside ${out}. Start it with: node ${join(out, SERVER_FILE)}`);
}
