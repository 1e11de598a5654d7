import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { GenerateOptions } from '../../src/models/generator/index.js';

export const projectRoot = fileURLToPath(new URL('../..', import.meta.url)).replace(/[\\/]$/, '');
export const fixturesRoot = join(projectRoot, 'test', 'fixtures');

export const bookstoreModels: GenerateOptions = {
  schemaPath: join(projectRoot, 'prisma', 'schema.prisma'),
  outDir: join(projectRoot, 'prisma', 'generated'),
  asked: ['mysql'],
};

export function fixtureModels(name: string): GenerateOptions {
  return {
    schemaPath: join(fixturesRoot, name, 'schema.prisma'),
    outDir: join(fixturesRoot, name, 'generated'),
    asked: ['mysql'],
  };
}
