// A program of its own: it writes to descriptor 3 what is needed of the Prisma config file that it is given.
import { writeSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { register as registerCommonJs } from 'tsx/cjs/api';
import { register } from 'tsx/esm/api';

interface ConfigModule {
  readonly default?: ConfigModule;
  readonly schema?: unknown;
  readonly datasource?: { readonly url?: unknown; readonly directUrl?: unknown };
}

const HELPERS = 'prisma/config';
const ownHelpers = new URL('config-helpers.js', import.meta.url);

function hasHelpers(path: string): boolean {
  try {
    return Boolean(createRequire(path).resolve(HELPERS));
  } catch {
    return false;
  }
}

function lendToCommonJs(): void {
  const loader = Module as unknown as { _resolveFilename(name: string, ...rest: unknown[]): string };
  const resolve = loader._resolveFilename.bind(loader);
  loader._resolveFilename = (name, ...rest) => (name === HELPERS ? fileURLToPath(ownHelpers) : resolve(name, ...rest));
}

function lendToModules(): void {
  const hook = `export const resolve = (name, context, next) =>
    next(name === '${HELPERS}' ? ${JSON.stringify(ownHelpers)} : name, context);`;
  Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
}

/** Prisma gives a config both `__dirname` and `await` at its top, and only a module of each kind has one. */
async function load(path: string): Promise<ConfigModule> {
  const lacksHelpers = !hasHelpers(path);
  registerCommonJs();
  if (lacksHelpers) lendToCommonJs();
  try {
    return createRequire(path)(path);
  } catch (error) {
    if (!/top-level await/i.test((error as Error).message)) throw error;
    register();
    if (lacksHelpers) lendToModules();
    return import(pathToFileURL(path).href);
  }
}

const text = (value: unknown): string | undefined => (typeof value === 'string' && value ? value : undefined);

try {
  const loaded = await load(process.argv[2] as string);
  const { schema, datasource } = loaded.default ?? loaded;
  const urls = [datasource?.url, datasource?.directUrl].flatMap((url) => text(url) ?? []);
  writeSync(3, JSON.stringify({ schema: text(schema), urls }));
  process.exit(0);
} catch (error) {
  writeSync(2, error instanceof Error ? error.message : String(error));
  process.exit(1);
}
