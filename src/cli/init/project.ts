import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { StartupError } from '../../errors/startup.js';
import { installedVersion, type Manifest, manifestIn, ownManifest } from '../manifest.js';
import type { Files } from './files.js';

const tsconfig = `{
  "compilerOptions": {
    "target": "ES2023",
    "module": "NodeNext",
    "types": ["node"],
    "strict": true,
    "skipLibCheck": true,
    "noEmit": true
  }
}
`;

export function readManifest(): Manifest {
  const manifest = manifestIn('.');
  if (manifest) return manifest;
  throw new StartupError('There is no package.json here. Run `npm init -y` first.');
}

/** Whether the folder has code of its own, which a switch to ES modules could break. */
function hasCommonJs({ type }: Manifest): boolean {
  const isCode = (name: string): boolean => /\.[jt]sx?$|^(src|lib|bin|test)$/.test(name);
  return type !== 'module' && readdirSync('.').some(isCode);
}

/** What makes the declarations run and type-check, beside what the folder has. */
export function projectFiles(manifest: Manifest): Files {
  const modules = '{ "type": "module" }\n';
  return {
    ...(existsSync('tsconfig.json') ? {} : { 'tsconfig.json': tsconfig }),
    ...(hasCommonJs(manifest) ? { 'schema/package.json': modules, 'prisma/package.json': modules } : {}),
  };
}

/** Adds to package.json, and changes no script or dependency that it has. Returns the command that serves. */
export function extendManifest(manifest: Manifest): string {
  const own = ownManifest();
  const listed = { ...manifest.dependencies, ...manifest.devDependencies };
  const unlisted = (wanted: Record<string, string | undefined>): object =>
    Object.fromEntries(Object.entries(wanted).filter(([name]) => !Object.hasOwn(listed, name)));
  // Naming the versions that Diptych uses keeps a later `npm install graphql` from adding a second copy.
  const dependencies = unlisted({
    '@prisma/client': installedVersion('@prisma/client'),
    diptych: `^${own.version}`,
    graphql: own.dependencies?.graphql,
  });
  const tools = unlisted({
    '@types/node': `^${process.versions.node.split('.')[0]}`,
    typescript: own.devDependencies?.typescript,
  });
  const scripts = { start: 'diptych serve', dev: 'diptych serve --watch', ...manifest.scripts };
  const extended: Manifest = {
    ...manifest,
    type: hasCommonJs(manifest) ? manifest.type : 'module',
    scripts,
    dependencies: { ...manifest.dependencies, ...dependencies },
    devDependencies: { ...manifest.devDependencies, ...tools },
  };
  writeFileSync('package.json', `${JSON.stringify(extended, null, 2)}\n`);
  return scripts.start === 'diptych serve' ? 'npm start' : 'npx diptych serve';
}

export function installPackages(): void {
  const lockFiles = { 'pnpm-lock.yaml': 'pnpm install', 'yarn.lock': 'yarn install' };
  const other = Object.entries(lockFiles).find(([file]) => existsSync(file))?.[1];
  const command = other ?? 'npm install --no-audit --no-fund --loglevel=error';
  if (spawnSync(command, { shell: true, stdio: ['ignore', 2, 2] }).status === 0) return;
  throw new StartupError(`The files are written, but \`${command}\` failed. Fix the cause, and run it again.`);
}
