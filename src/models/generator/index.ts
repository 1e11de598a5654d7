import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { StartupError } from '../../errors/startup.js';
import { withFileLock } from '../file-lock.js';
import type { Provider } from '../metadata.js';
import { dropImportExtensions } from './guest-client.js';
import { readSchema, withSourcePositions } from './schema-files.js';

export { readSchema };

/** Raised when the generated text changes between releases, so that a checkout generates it again. */
const OUTPUT_FORMAT = 2;

export interface GenerateOptions {
  /** A file, or a folder of them. */
  readonly schemaPath: string;
  readonly outDir: string;
  /** Whether the schema is that of a project with a Prisma of its own. */
  readonly guest?: boolean;
  /** Whether the project imports its files without `.js`. */
  readonly bareImports?: boolean;
  /** The databases that the application uses, of those whose client is made only on request. */
  readonly asked?: readonly Provider[];
}

function fingerprint(schema: string, { guest = false, bareImports = false, asked = [] }: GenerateOptions): string {
  const load = createRequire(import.meta.url);
  const versions = ['../../../package.json', '@prisma/client/package.json'].map(
    (manifest) => (load(manifest) as { version: string }).version,
  );
  return createHash('sha256')
    .update([...versions, OUTPUT_FORMAT, guest, bareImports, ...asked].join())
    .update(schema)
    .digest('hex');
}

function stampPath(outDir: string): string {
  return join(outDir, '.inputs');
}

export function isGenerated(options: GenerateOptions): boolean {
  const { schemaPath, outDir } = options;
  const expected = fingerprint(readSchema(schemaPath), options);
  const stamp = stampPath(outDir);
  return existsSync(join(outDir, 'models.ts')) && existsSync(stamp) && readFileSync(stamp, 'utf8') === expected;
}

/** The lock is the first file that we make in a folder. A copy of ours may have lost the hidden files. */
function refuseForeignFolder(outDir: string): void {
  const names = readdirSync(outDir).filter((name) => !/^\.(git|DS_Store)/.test(name));
  if (names.length === 0 || names.includes('.lock') || names.includes('.inputs')) return;
  if (names.includes('models.ts') && readFileSync(join(outDir, 'models.ts'), 'utf8').includes('diptych generate'))
    return;
  throw new StartupError(
    `${outDir} holds files that Diptych did not write, so it generates nothing there. ` +
      'Move them, or run `npx diptych init`, after which it generates beside the declarations.',
  );
}

/** Writes `models.ts` and a Prisma client for each database, unless they are current. Returns whether it wrote. */
export async function generate(options: GenerateOptions): Promise<boolean> {
  if (isGenerated(options)) return false;
  const { schemaPath, outDir, guest = false } = options;
  await mkdir(outDir, { recursive: true });
  refuseForeignFolder(outDir);
  return withFileLock(join(outDir, '.lock'), async () => {
    if (isGenerated(options)) return false;
    const schema = readSchema(schemaPath);
    const { writeGenerated } = await import('./write.js');
    await writeFile(stampPath(outDir), '');
    if (guest) await writeFile(join(outDir, '.gitignore'), '*\n');
    await writeGenerated(schema, outDir, guest, options.asked).catch((error: unknown) => {
      throw error instanceof StartupError ? new StartupError(withSourcePositions(error.message, schemaPath)) : error;
    });
    if (options.bareImports) await dropImportExtensions(outDir);
    await writeFile(stampPath(outDir), fingerprint(schema, options));
    return true;
  });
}
