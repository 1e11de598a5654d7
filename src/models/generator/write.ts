import { execFile } from 'node:child_process';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import { StartupError } from '../../errors/startup.js';
import type { Provider } from '../metadata.js';
import { providers } from '../providers.js';
import { withClientGenerator } from './client-schema.js';
import { schemaVariants, sourceProvider } from './datamodel.js';
import { describeModels } from './describe.js';
import { detachClient } from './guest-client.js';
import { renderModels } from './render.js';

async function writeClient(provider: Provider, schema: string, outDir: string, guest: boolean): Promise<void> {
  // The project's Prisma may read every .prisma file below a folder.
  const schemaFile = guest ? `${provider}.txt` : `${provider}.prisma`;
  await writeFile(join(outDir, schemaFile), withClientGenerator(schema, `./${provider}`));
  const prisma = createRequire(import.meta.url).resolve('prisma/build/index.js');
  // Prisma would download its schema engine, which `generate` never runs: any executable stands in for it.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: '1' };
  // Collecting garbage sooner saves 150 MB on a schema of 375 models, and costs no time.
  const args = ['--heap-growing-percent=25', prisma, 'generate', '--no-hints', '--schema', schemaFile];
  try {
    await promisify(execFile)(process.execPath, args, { cwd: outDir, env });
  } catch (error) {
    const { stderr, message } = error as Error & { stderr?: string };
    throw new StartupError(`Prisma could not write its client.\n\n${stripVTControlCharacters(stderr || message)}`);
  }
  // CommonJS and its bundles have no import.meta, and nothing reads this global.
  const client = join(outDir, provider, 'client.ts');
  await writeFile(client, (await readFile(client, 'utf8')).replace(/^globalThis\['__dirname'\] = .*\n/m, ''));
  if (!guest) return;
  await rm(join(outDir, schemaFile));
  await detachClient(join(outDir, provider));
}

export async function writeGenerated(schema: string, outDir: string, guest: boolean): Promise<void> {
  const models = describeModels(schema);
  const variants = guest ? new Map([[sourceProvider(schema), schema]]) : schemaVariants(schema);
  for (const provider of providers) {
    if (variants.has(provider)) continue;
    for (const name of [provider, `${provider}.prisma`]) await rm(join(outDir, name), { recursive: true, force: true });
  }
  await Promise.all(Array.from(variants, ([provider, variant]) => writeClient(provider, variant, outDir, guest)));
  await writeFile(join(outDir, 'models.ts'), renderModels(models, [...variants.keys()], guest));
}
