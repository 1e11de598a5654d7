// Calls the generator that `prisma generate` runs, as the CLI around it would be a third of an install. Its interface
// is internal, so its version is pinned.
import { createRequire } from 'node:module';
import type * as ClientGenerator from '@prisma/client-generator-ts';
import prismaSchema from '@prisma/prisma-schema-wasm';
import { StartupError } from '../../errors/startup.js';
import { prismaReport } from './datamodel.js';

// Node cannot load its ES module, whose imports lack their extensions.
const { getDMMF, PrismaClientTsGenerator }: typeof ClientGenerator = createRequire(import.meta.url)(
  '@prisma/client-generator-ts',
);

interface SchemaConfig {
  readonly generators: [ClientGenerator.GenerateClientOptions['generator']];
  readonly datasources: ClientGenerator.GenerateClientOptions['datasources'];
}

/** `datamodel` is a schema with the client's generator block and no other. */
export async function generatePrismaClient(datamodel: string, folder: string): Promise<void> {
  const schemaPath = `${folder}.prisma`;
  const files: [string, string][] = [[schemaPath, datamodel]];
  try {
    const config: SchemaConfig = JSON.parse(prismaSchema.get_config(JSON.stringify({ prismaSchema: files }))).config;
    const generator = { ...config.generators[0], output: { value: folder, fromEnvVar: null } };
    const prisma = new PrismaClientTsGenerator();
    await prisma.generate({
      generator,
      datamodel,
      schemaPath,
      datasources: config.datasources,
      dmmf: await getDMMF({ datamodel: files }),
      version: (await prisma.getManifest(generator)).requiresEngineVersion ?? '',
      otherGenerators: [],
    });
  } catch (error) {
    throw new StartupError(`Prisma could not write its client.\n\n${prismaReport(error)}`);
  }
}
