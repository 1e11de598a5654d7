// Makes a checkout ready for tests, type checks and benchmarks.
import { install } from './install.js';

await install({ withTools: true });
await (await import('./compile.js')).compile();
const { generate } = await import('../dist/models/generator/index.js');
await generate({ schemaPath: 'prisma/schema.prisma', outDir: 'prisma/generated', asked: ['mysql'] });
