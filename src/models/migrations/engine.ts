// The only file that knows Prisma's schema engine, whose interface is internal and pinned in package.json.
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { PrismaLibSql } from '@prisma/adapter-libsql';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import type { SchemasContainer } from '@prisma/schema-engine-wasm';
import * as bindings from '@prisma/schema-engine-wasm/schema_engine_bg';
import { StartupError } from '../../errors/startup.js';
import { withClientGenerator } from '../generator/client-schema.js';
import { prismaReport } from '../generator/datamodel.js';
import { emptySchema } from '../generator/schema-text.js';
import type { Provider } from '../metadata.js';
import type { ScriptWriter } from './plan/changes.js';
import { readStructure } from './plan/structure.js';

async function instantiate(): Promise<void> {
  const folder = dirname(createRequire(import.meta.url).resolve('@prisma/schema-engine-wasm'));
  const bytes = await readFile(join(folder, 'schema_engine_bg.wasm'));
  const imports = { './schema_engine_bg.js': bindings as unknown as WebAssembly.ModuleImports };
  const { exports } = (await WebAssembly.instantiate(bytes, imports)).instance;
  (bindings as unknown as { __wbg_set_wasm(exports: WebAssembly.Exports): void }).__wbg_set_wasm(exports);
  (exports.__wbindgen_start as () => void)();
}

await instantiate();

/** The engine writes a name between double quotes without escaping those in it. An enum's values are no names. */
function withEscapedNames(schema: string): string {
  const doubled = (text: string): string => text.replace(/\\./g, (pair) => (pair === '\\"' ? pair + pair : pair));
  let isEnum = false;
  return schema.replace(
    /^\s*(enum|model|view)\s+\w+\s*\{|(?:@?@map\(|@@schema\(|\bmap:)\s*"(?:[^"\\\n]|\\.)*"/gm,
    (text, block?: string) => {
      if (block) isEnum = block === 'enum';
      return block || (isEnum && text.startsWith('@map')) ? text : doubled(text);
    },
  );
}

function container(schema: string): SchemasContainer {
  return { files: [{ path: 'schema.prisma', content: withClientGenerator(withEscapedNames(schema)) }] };
}

/** The SQL that leads from one schema to another, or `undefined` when their tables are the same. */
export async function diffSchemas(from: string, to: string): Promise<string | undefined> {
  // The engine wants a database even here, where it reads none: the dialect comes from the schemas.
  const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaLibSql({ url: ':memory:' }));
  try {
    const engine = await bindings.SchemaEngine.new({ datamodels: undefined }, () => undefined, adapter);
    const { exitCode, stdout } = await engine.diff({
      from: { tag: 'schemaDatamodel', ...container(from) },
      to: { tag: 'schemaDatamodel', ...container(to) },
      script: true,
      exitCode: true,
      filters: { externalTables: [], externalEnums: [] },
    });
    return exitCode === 0 ? undefined : `${stdout?.trim()}\n`;
  } catch (error) {
    throw new StartupError(`Prisma's schema engine failed: ${prismaReport(error)}`);
  }
}

/** Lets the engine say what tables a schema stands for. `repair` corrects its script. */
export function createdByEngine(
  provider: Provider,
  repair: (script: string, schema: string) => string = (script) => script,
): ScriptWriter['create'] {
  return async (schema, models) => {
    const script = repair((await diffSchemas(emptySchema(provider), schema)) ?? '', schema);
    return { script, structure: () => readStructure(provider, script, models) };
  };
}
