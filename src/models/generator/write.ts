import { readFile, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Provider } from '../metadata.js';
import { providers } from '../providers.js';
import { withClientGenerator } from './client-schema.js';
import { schemaVariants, sourceProvider } from './datamodel.js';
import { describeModels } from './describe.js';
import { detachClient } from './guest-client.js';
import { generatePrismaClient } from './prisma-client.js';
import { renderModels } from './render.js';

async function writeClient(provider: Provider, schema: string, outDir: string, guest: boolean): Promise<void> {
  const datamodel = withClientGenerator(schema, `./${provider}`);
  // The project's Prisma may read every .prisma file below a folder.
  if (!guest) await writeFile(join(outDir, `${provider}.prisma`), datamodel);
  await generatePrismaClient(datamodel, resolve(outDir, provider));
  // CommonJS and its bundles have no import.meta, and nothing reads this global.
  const client = join(outDir, provider, 'client.ts');
  await writeFile(client, (await readFile(client, 'utf8')).replace(/^globalThis\['__dirname'\] = .*\n/m, ''));
  if (guest) await detachClient(join(outDir, provider));
}

export async function writeGenerated(
  schema: string,
  outDir: string,
  guest: boolean,
  asked?: readonly Provider[],
): Promise<void> {
  const models = describeModels(schema);
  const variants = guest ? new Map([[sourceProvider(schema), schema]]) : schemaVariants(schema, asked);
  for (const provider of providers) {
    if (variants.has(provider)) continue;
    for (const name of [provider, `${provider}.prisma`]) await rm(join(outDir, name), { recursive: true, force: true });
  }
  for (const [provider, variant] of variants) await writeClient(provider, variant, outDir, guest);
  await writeFile(join(outDir, 'models.ts'), renderModels(models, [...variants.keys()], guest));
}
