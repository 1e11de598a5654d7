// How much an agent must read as an API grows. It needs no database: npx tsx test/bench/mcp-sizes.ts
import { define, mixins, modelViewSet } from '../../src/index.js';
import { describeResource, listResources } from '../../src/mcp/describe.js';
import { findResource, servedResources } from '../../src/mcp/served.js';
import { listTools } from '../../src/mcp/tools.js';
import { describeModels } from '../../src/models/generator/describe.js';
import { figure, printTable } from './tables.js';
import { upTo } from './workloads.js';

/** Ten columns, and a relation to each neighbour in a ring, so that every model leads to every other. */
function modelText(n: number, count: number): string {
  return `model Table${n} {
    id Int @id @default(autoincrement())
    ${['name', 'code', 'note'].map((name) => `${name} String`).join('\n')}
    rank Int
    price Decimal @db.Decimal(8, 2)
    active Boolean
    made DateTime
    changed DateTime?
    next_id Int?
    next Table${(n % count) + 1}? @relation("r${n}", fields: [next_id], references: [id])
    earlier Table${n - 1 || count}[] @relation("r${n - 1 || count}")
  }`;
}

function sizesAt(count: number): number[] {
  const text = upTo(count).map((n) => modelText(n, count));
  const models = describeModels(`datasource db {\n provider = "postgresql"\n}\n${text.join('\n')}`);
  const { serializer, createApi } = define({ provider: 'postgresql', models, clients: {} });
  const api = createApi();
  for (const n of upTo(count)) {
    const options = { mixins: [mixins.bulk], filters: 'all', ordering: 'all' } as const;
    api.register(`table${n}s`, modelViewSet(serializer(`Table${n}`, { fields: 'all' }), options));
  }
  const version = api.compile().defaultVersion;
  const writes = Object.fromEntries([...version.resources.keys()].map((name) => [name, true] as const));
  const served = servedResources(version, { writes });
  const texts = [
    listTools(servedResources(version, {})),
    listTools(served),
    listResources(served),
    describeResource(version, served, findResource(served, 'table1s')),
  ];
  return texts.map((each) => JSON.stringify(each).length);
}

printTable(
  ['Resources', 'tools/list, read-only', 'with every write', 'describe, all', 'describe, one'],
  [3, 50, 300].map((count) => [count, ...sizesAt(count)].map((size) => figure(size))),
);
