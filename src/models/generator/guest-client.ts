import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

/** Makes a generated client fit a project of any Prisma version and either module type. */
export async function detachClient(folder: string): Promise<void> {
  for (const name of await readdir(folder, { recursive: true })) {
    const path = join(folder, name);
    if (/^(?:browser|internal.prismaNamespaceBrowser)\.ts$/.test(name)) await rm(path);
    else if (name.endsWith('.ts')) {
      const code = (await readFile(path, 'utf8')).replace(
        /@prisma\/client\/runtime\/(?:query_compiler_\w+\.)?(\w+)[\w.-]*/g,
        'diptych/prisma-runtime/$1',
      );
      await writeFile(path, code);
    }
  }
}

export function withoutImportExtensions(code: string): string {
  return code.replace(/^((?:import|export) .* from (['"])\..*)\.js\2/gm, '$1$2');
}

export async function dropImportExtensions(folder: string): Promise<void> {
  for (const name of await readdir(folder, { recursive: true })) {
    const path = join(folder, name);
    if (name.endsWith('.ts')) await writeFile(path, withoutImportExtensions(await readFile(path, 'utf8')));
  }
}
