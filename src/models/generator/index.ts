import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import { withFileLock } from '../file-lock.js';

export interface GenerateOptions {
  readonly schemaPath: string;
  readonly outDir: string;
}

export function readSchema(schemaPath: string): string {
  if (!existsSync(schemaPath)) {
    throw new StartupError(`${schemaPath} is missing. Run this in an application's folder, or run \`diptych init\`.`);
  }
  return readFileSync(schemaPath, 'utf8')
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n');
}

function fingerprint(schema: string): string {
  const load = createRequire(import.meta.url);
  const versions = ['../../../package.json', 'prisma/package.json'].map(
    (manifest) => (load(manifest) as { version: string }).version,
  );
  return createHash('sha256').update(versions.join()).update(schema).digest('hex');
}

function stampPath(outDir: string): string {
  return join(outDir, '.inputs');
}

export function isGenerated({ schemaPath, outDir }: GenerateOptions): boolean {
  const expected = fingerprint(readSchema(schemaPath));
  const stamp = stampPath(outDir);
  return existsSync(join(outDir, 'models.ts')) && existsSync(stamp) && readFileSync(stamp, 'utf8') === expected;
}

/** Writes `models.ts` and a Prisma client for each database, unless they are current. Returns whether it wrote. */
export async function generate(options: GenerateOptions): Promise<boolean> {
  if (isGenerated(options)) return false;
  const { schemaPath, outDir } = options;
  await mkdir(outDir, { recursive: true });
  return withFileLock(join(outDir, '.lock'), async () => {
    if (isGenerated(options)) return false;
    const schema = readSchema(schemaPath);
    const { writeGenerated } = await import('./write.js');
    await rm(stampPath(outDir), { force: true });
    await writeGenerated(schema, outDir);
    await writeFile(stampPath(outDir), fingerprint(schema));
    return true;
  });
}
