// Runs an application's TypeScript as it is.
import Module, { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isPlainObject } from '../models/values.js';
import { currentProject } from './project/index.js';

/** tsx would compile a second copy of these for CommonJS, whose classes are not the running ones. */
async function shareWithCommonJs(): Promise<void> {
  const { cache } = createRequire(import.meta.url);
  for (const entryPoint of ['../index.js', '../models/prisma-runtime/client.js']) {
    const url = new URL(entryPoint, import.meta.url);
    const filename = fileURLToPath(url);
    cache[filename] = Object.assign(new Module(filename), { filename, loaded: true, exports: await import(url.href) });
  }
}

async function registerLoaders(): Promise<void> {
  const { guest } = currentProject();
  if (guest) {
    await shareWithCommonJs();
    (await import('tsx/cjs/api')).register();
  }
  // An application of Diptych's own has always run without its tsconfig.json, whose `paths` may name another copy.
  (await import('tsx/esm/api')).register(guest ? {} : { tsconfig: false });
}

let registered: Promise<void> | undefined;

export function prepareLoaders(): Promise<void> {
  registered ??= registerLoaders();
  return registered;
}

export async function importDefault(path: string): Promise<unknown> {
  await prepareLoaders();
  const { default: value } = await import(pathToFileURL(resolve(path)).href);
  // Of CommonJS, the default is all that it exports.
  return isPlainObject(value) && 'default' in value ? value.default : value;
}
