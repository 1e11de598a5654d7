import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, resolve, sep } from 'node:path';
import { encodeName } from './private-files.js';
import type { Storage } from './upload.js';

/** Keeps uploads in the folder `root`, which is served at `urlPrefix`. */
export function diskStorage(root: string, urlPrefix = '/media/'): Storage {
  const base = resolve(root) + sep;
  const prefix = urlPrefix.endsWith('/') ? urlPrefix : `${urlPrefix}/`;

  /** A name to delete comes from a column, where other programs may have written anything. */
  function pathOf(name: string): string | undefined {
    const path = resolve(base, name);
    return path.startsWith(base) ? path : undefined;
  }

  return {
    async save(name: string, bytes: Uint8Array): Promise<void> {
      const path = pathOf(name);
      if (!path) throw new Error(`The file name "${name}" points outside the storage folder.`);
      await mkdir(dirname(path), { recursive: true });
      const file = await open(path, 'wx');
      try {
        await file.writeFile(bytes);
        // The row that names the file is about to be committed.
        await file.sync();
      } catch (error) {
        await rm(path, { force: true });
        throw error;
      } finally {
        await file.close();
      }
    },
    async delete(name: string): Promise<void> {
      const path = pathOf(name);
      if (path) await rm(path, { force: true });
    },
    async move(name: string, newName: string): Promise<void> {
      const [from, to] = [pathOf(name), pathOf(newName)];
      if (!from || !to) return;
      await mkdir(dirname(to), { recursive: true });
      await rename(from, to).catch((error: NodeJS.ErrnoException) => {
        if (error.code !== 'ENOENT') throw error;
      });
    },
    url: (name) => prefix + encodeName(name),
  };
}
