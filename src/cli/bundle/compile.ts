import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildFailure, build, formatMessages, type OutputFile, type Plugin } from 'esbuild';
import { StartupError } from '../../errors/startup.js';
import { providers, providerTraits } from '../../models/providers.js';
import { migrationFolders } from '../database.js';
import { layout } from '../layout.js';
import type { Project } from '../project/index.js';
import type { BuiltMigrations } from './server.js';

export const SERVER_FILE = 'server.mjs';
export const CHUNKS_FOLDER = 'chunks';

/** The CommonJS packages in an ES module bundle still call `require` for Node's own modules. */
const BANNER = `import { createRequire as diptychRequire } from 'node:module';
const require = diptychRequire(import.meta.url);`;

/** The declarations and the server must share one copy of the library, whatever tsconfig.json says. */
const runningLibrary: Plugin = {
  name: 'diptych',
  setup: ({ onResolve }) =>
    onResolve({ filter: /^diptych(\/|$)/ }, ({ path }) => ({ path: createRequire(import.meta.url).resolve(path) })),
};

function builtMigrations(): BuiltMigrations {
  const { read, ...source } = migrationFolders();
  return { ...source, byProvider: Object.fromEntries(source.fitting.map((provider) => [provider, read(provider)])) };
}

function program({ entry, guest }: Project): string {
  const importer = (path: string): string => `() => import(${JSON.stringify(resolve(path))})`;
  const members = [
    `importApi: ${importer(entry)}`,
    ...(guest ? [] : [`migrations: ${JSON.stringify(builtMigrations())}`]),
    ...(!guest && existsSync(layout.seed) ? [`importSeed: ${importer(layout.seed)}`] : []),
  ];
  return `import { serveBuilt } from './server.js';\nserveBuilt({ ${members.join(', ')} });\n`;
}

/** The drivers of databases that the application has no client for. It refuses their URLs before it would load one. */
function unusedPackages({ outDir }: Project): string[] {
  const unused = providers.filter((provider) => !existsSync(resolve(outDir, provider)));
  return unused.flatMap((provider) => providerTraits[provider].optionalPackages ?? []);
}

/** What is loaded on use, such as a database's driver or GraphiQL, stays in a chunk of its own. */
export async function compileServer(project: Project, outdir: string, external: string[]): Promise<OutputFile[]> {
  try {
    const { outputFiles } = await build({
      stdin: { contents: program(project), resolveDir: fileURLToPath(new URL('.', import.meta.url)) },
      outdir,
      entryNames: SERVER_FILE.replace('.mjs', ''),
      chunkNames: `${CHUNKS_FOLDER}/[name]-[hash]`,
      outExtension: { '.js': '.mjs' },
      bundle: true,
      splitting: true,
      format: 'esm',
      platform: 'node',
      target: 'node20',
      banner: { js: BANNER },
      external: [...external, ...unusedPackages(project)],
      plugins: [runningLibrary],
      logLevel: 'silent',
      write: false,
    });
    return outputFiles;
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    const report = (await formatMessages(errors, { kind: 'error' })).join('');
    throw new StartupError(`The server cannot be bundled. Name a package with native code in --external.\n\n${report}`);
  }
}
