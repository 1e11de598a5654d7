import { stripVTControlCharacters } from 'node:util';
import prismaSchema from '@prisma/prisma-schema-wasm';
import { StartupError } from '../../errors/startup.js';
import type { Provider, Relation } from '../metadata.js';
import { providers, providerTraits } from '../providers.js';
import { withClientGenerator } from './client-schema.js';
import { toMysql } from './derive-mysql.js';
import { datasourceSetting, toSqlite } from './schema-text.js';

export interface PrismaField {
  readonly name: string;
  readonly dbName?: string | null;
  readonly kind: 'scalar' | 'enum' | 'object' | 'unsupported';
  readonly type: string;
  readonly isList: boolean;
  readonly isRequired: boolean;
  readonly isId: boolean;
  readonly isUnique: boolean;
  readonly isUpdatedAt?: boolean;
  readonly nativeType?: readonly [string, readonly string[]] | null;
  readonly default?: unknown;
  readonly relationName?: string;
  readonly relationFromFields?: readonly string[];
  readonly relationToFields?: readonly string[];
  readonly relationOnDelete?: Relation['onDelete'];
  readonly relationOnUpdate?: Relation['onDelete'];
  readonly documentation?: string;
}

export interface PrismaKey {
  readonly name: string | null;
  readonly fields: readonly string[];
}

export interface PrismaModel {
  readonly name: string;
  readonly dbName: string | null;
  readonly schema: string | null;
  readonly fields: readonly PrismaField[];
  readonly primaryKey: PrismaKey | null;
  readonly uniqueIndexes: readonly PrismaKey[];
  readonly documentation?: string;
}

export interface PrismaEnum {
  readonly name: string;
  readonly dbName?: string | null;
  readonly values: readonly { readonly name: string; readonly dbName: string | null }[];
}

export interface PrismaIndex {
  readonly model: string;
  readonly type: 'id' | 'unique' | 'normal' | 'fulltext';
  readonly dbName?: string;
  readonly fields: readonly { readonly name: string; readonly length?: number; readonly sortOrder?: string }[];
}

/** The part of Prisma's own description of a schema that is read here. */
export interface Datamodel {
  readonly models: readonly PrismaModel[];
  readonly enums: readonly PrismaEnum[];
  readonly indexes: readonly PrismaIndex[];
}

function files(schema: string): [string, string][] {
  return [['schema.prisma', schema]];
}

/** Prisma throws its report as JSON inside the message. */
export function prismaReport(error: unknown): string {
  const text = error instanceof Error ? error.message : String(error);
  try {
    return stripVTControlCharacters((JSON.parse(text) as { message: string }).message).trim();
  } catch {
    return stripVTControlCharacters(text).trim();
  }
}

export function readDatamodel(schema: string): Datamodel {
  try {
    // Not `get_dmmf`, which also works out the client's input types: hundreds of megabytes for a large schema.
    return JSON.parse(prismaSchema.get_datamodel(JSON.stringify({ prismaSchema: files(withClientGenerator(schema)) })));
  } catch (error) {
    throw new StartupError(`The Prisma schema is not valid.\n\n${prismaReport(error)}`);
  }
}

export function formatSchema(schema: string): string {
  const options = { textDocument: { uri: 'file:///schema.prisma' }, options: { tabSize: 2, insertSpaces: true } };
  const formatted = prismaSchema.format(JSON.stringify(files(schema)), JSON.stringify(options));
  return (JSON.parse(formatted) as [[string, string]])[0][1];
}

interface Datasource {
  /** How a schema may spell the provider. */
  readonly names: readonly string[];
  /** Makes the schema for another database of this one's, where it can. */
  readonly derive: { readonly [P in Provider]?: (schema: string) => string | undefined };
}

const datasources: Record<Provider, Datasource> = {
  postgresql: { names: ['postgresql', 'postgres'], derive: { sqlite: deriving(toSqlite), mysql: deriving(toMysql) } },
  mysql: { names: ['mysql'], derive: {} },
  sqlite: { names: ['sqlite'], derive: {} },
};

export function sourceProvider(schema: string): Provider {
  const name = datasourceSetting(schema, 'provider')?.text;
  const provider = providers.find((each) => name !== undefined && datasources[each].names.includes(name));
  if (provider) return provider;
  const names = providers.map((each) => `"${each}"`).join(' or ');
  throw new StartupError(
    `The Prisma schema needs a datasource block whose provider is ${names}${name ? `, not "${name}"` : ''}.`,
  );
}

function deriving(translate: (schema: string) => string): (schema: string) => string | undefined {
  return (schema) => {
    // Such defaults and column types are written in PostgreSQL's own SQL.
    if (/\b(?:dbgenerated|Unsupported)\(/.test(schema)) return undefined;
    const derived = translate(schema);
    try {
      readDatamodel(derived);
      return derived;
    } catch {
      return undefined;
    }
  };
}

/** The schema for each database that the source can run on, its own first. Some are derived only if `asked` names them. */
export function schemaVariants(schema: string, asked: readonly Provider[] = []): Map<Provider, string> {
  readDatamodel(schema);
  const provider = sourceProvider(schema);
  const variants = new Map([[provider, schema]]);
  for (const other of providers.filter((each) => !providerTraits[each].derivedOnRequest || asked.includes(each))) {
    const derived = datasources[provider].derive[other]?.(schema);
    if (derived !== undefined) variants.set(other, derived);
  }
  return variants;
}
