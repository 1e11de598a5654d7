import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { withFileLock } from '../../src/models/file-lock.js';
import { Application, buildPackage } from './application.js';
import { projectRoot } from './services.js';

/** The path of the tarball that `npm pack` makes of this checkout, made once for the whole run. */
export async function tarball(): Promise<string> {
  const { folder } = inject('run');
  const find = (): string | undefined => readdirSync(folder).find((name) => name.endsWith('.tgz'));
  await buildPackage();
  await withFileLock(join(folder, 'pack.lock'), async () => {
    if (!find())
      await new Application(projectRoot).must('npm', ['pack', '--ignore-scripts', '--pack-destination', folder]);
  });
  return join(folder, find() as string);
}

/** The files that a clone of this checkout would have, with the changes that are not committed yet. */
export async function checkedInFiles(): Promise<string[]> {
  const listed = await new Application(projectRoot).must('git', [
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ]);
  return listed.split('\0').filter((name) => name && existsSync(join(projectRoot, name)));
}
