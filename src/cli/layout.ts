import { join } from 'node:path';
import type { Provider } from '../models/metadata.js';

/** Where an application keeps things, from the folder that the command runs in. */
export const layout = {
  schemaPath: join('prisma', 'schema.prisma'),
  outDir: join('prisma', 'generated'),
  seed: join('prisma', 'seed.ts'),
  declarations: 'schema',
  entry: join('schema', 'index.ts'),
  migrations: (provider: Provider): string => join('prisma', 'migrations', provider),
  /** The schema as `init` read it from an existing database. No migration ever touches what it has. */
  baseline: (provider: Provider): string => join('prisma', 'migrations', provider, 'baseline.snapshot'),
} as const;
