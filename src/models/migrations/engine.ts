// The only file that knows Prisma's schema engine, whose interface is internal and pinned in package.json.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import type { SchemaEngine, SchemasContainer } from '@prisma/schema-engine-wasm';
import * as bindings from '@prisma/schema-engine-wasm/schema_engine_bg';
import pg from 'pg';
import { StartupError } from '../../errors/startup.js';
import { prismaReport } from '../generator/datamodel.js';
import { withClientGenerator } from '../generator/schema-text.js';
import type { DatabaseLocation } from './database-url.js';

type Adapter = Parameters<typeof bindMigrationAwareSqlAdapterFactory>[0];

const filters = { externalTables: [], externalEnums: [] };

async function instantiate(): Promise<void> {
  const folder = dirname(createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm'));
  const bytes = await readFile(join(folder, 'schema_engine_bg.wasm'));
  const imports = { './schema_engine_bg.js': bindings as unknown as WebAssembly.ModuleImports };
  const { exports } = (await WebAssembly.instantiate(bytes, imports)).instance;
  (bindings as unknown as { __wbg_set_wasm(exports: WebAssembly.Exports): void }).__wbg_set_wasm(exports);
  (exports.__wbindgen_start as () => void)();
}

await instantiate();

function container(schema: string): SchemasContainer {
  return { files: [{ path: 'schema.prisma', content: withClientGenerator(schema) }] };
}

async function withEngine<T>(adapter: Adapter, schema: string, work: (engine: SchemaEngine) => Promise<T>): Promise<T> {
  const bound = bindMigrationAwareSqlAdapterFactory(adapter);
  try {
    const datamodels = container(schema).files.map(({ path, content }): [string, string] => [path, content]);
    return await work(await bindings.SchemaEngine.new({ datamodels }, () => undefined, bound));
  } catch (error) {
    const cause = bound.errorRegistry.consumeError(0)?.error ?? error;
    throw new StartupError(`Prisma's schema engine failed: ${prismaReport(cause)}`);
  }
}

/** The SQL that leads from one schema to another, or `undefined` when their tables are the same. */
export function diffSchemas(from: string, to: string): Promise<string | undefined> {
  // The engine wants a database even here, where it reads none: the dialect comes from the schemas.
  return withEngine(new PrismaLibSql({ url: ':memory:' }), to, async (engine) => {
    const { exitCode, stdout } = await engine.diff({
      from: { tag: 'schemaDatamodel', ...container(from) },
      to: { tag: 'schemaDatamodel', ...container(to) },
      script: true,
      exitCode: true,
      filters,
    });
    return exitCode === 0 ? undefined : `${stdout?.trim()}\n`;
  });
}

/** Prisma's adapter refuses the catalogue's types `"char"` and `name`, so this pool reports them as text. */
function cataloguePool(url: string): pg.Pool {
  const [char, name, text] = [18, 19, 25];
  const pool = new pg.Pool({ connectionString: url, max: 1 });
  const query = pool.query.bind(pool);
  const queryAsText = async (config: pg.QueryConfig): Promise<pg.QueryResult> => {
    const result = await query(config);
    for (const field of result.fields ?? []) {
      if (field.dataTypeID === char || field.dataTypeID === name) field.dataTypeID = text;
    }
    return result;
  };
  return Object.assign(pool, { query: queryAsText });
}

/** Reads a database's tables and views into `datasource`, a schema without models. */
export async function introspect(location: DatabaseLocation, datasource: string, schemas?: string[]): Promise<string> {
  const read = async (engine: SchemaEngine): Promise<string> => {
    const { schema } = await engine.introspect({
      schema: container(datasource),
      baseDirectoryPath: '.',
      force: false,
      compositeTypeDepth: 0,
      namespaces: schemas ?? null,
    });
    return schema.files.map(({ content }) => content).join('\n');
  };
  if (location.provider === 'sqlite') {
    const url = `file:${location.path.split('/').map(encodeURIComponent).join('/')}`;
    return withEngine(new PrismaLibSql({ url }), datasource, read);
  }
  const pool = cataloguePool(location.url);
  try {
    return await withEngine(new PrismaPg(pool, { schema: location.schema ?? 'public' }), datasource, read);
  } finally {
    await pool.end();
  }
}
