import type { Json } from '../models/values.js';

export type JsonObject = { readonly [key: string]: Json };

/** Leaves out what is undefined. */
export function compact(entries: Readonly<Record<string, Json | undefined>>): JsonObject {
  return Object.fromEntries(Object.entries(entries).filter((entry): entry is [string, Json] => entry[1] !== undefined));
}

export function arrayOf(items: Json, bounds: JsonObject = {}): JsonObject {
  return { type: 'array', items, ...bounds };
}

export function objectOf(properties: JsonObject, required: readonly string[]): JsonObject {
  return compact({ type: 'object', properties, required: required.length > 0 ? required : undefined });
}

export function orNull(schema: JsonObject): JsonObject {
  const { type, anyOf } = schema;
  if (Object.keys(schema).length === 0) return schema;
  if (Array.isArray(anyOf)) return { ...schema, anyOf: [...anyOf, { type: 'null' }] };
  if (type === undefined || 'enum' in schema || 'const' in schema) return { anyOf: [schema, { type: 'null' }] };
  return { ...schema, type: [...new Set([type, 'null'].flat())] };
}

/** Gives out names, adding a number to one that is taken. */
export class UniqueNames {
  private readonly taken = new Set<string>();

  take(wanted: string): string {
    const stem = wanted.replace(/[^\w.-]/g, '_');
    let name = stem;
    for (let number = 2; this.taken.has(name); number++) name = `${stem}${number}`;
    this.taken.add(name);
    return name;
  }
}
