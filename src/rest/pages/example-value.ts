// A small value that fits a JSON Schema, to start a request's body from.
import { isPlainObject, type Json } from '../../models/values.js';
import { referenceName, type Schema } from './schema-text.js';

type Schemas = Readonly<Record<string, Schema>>;

const MOST_LEVELS = 8;
const BY_FORMAT: Readonly<Record<string, string>> = {
  date: '2030-01-31',
  'date-time': '2030-01-31T12:00:00Z',
  email: 'name@example.com',
  uri: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000000',
  byte: '',
};

export function resolved(schemas: Schemas, schema: Schema): Schema {
  return schema.$ref ? (schemas[referenceName(schema.$ref)] ?? {}) : schema;
}

export const isFile = ({ format }: Schema): boolean => format === 'binary';

function numberIn({ minimum, maximum }: Schema): number {
  return Math.min(Math.max(1, Number(minimum ?? 1)), Number(maximum ?? Number.POSITIVE_INFINITY));
}

function textIn({ format = '', pattern, minLength = 0, maxLength }: Schema): string {
  // A big integer is text of digits.
  const fitting = ['text', '1'].find((text) => typeof pattern !== 'string' || new RegExp(pattern).test(text));
  return BY_FORMAT[format] ?? (fitting ?? '').padEnd(Number(minLength), 'x').slice(0, maxLength as number | undefined);
}

/** The required members, or else the first one. A PATCH that named them all would overwrite the whole row. */
function objectIn(schemas: Schemas, { properties = {}, required = [] }: Schema, level: number): Json {
  const members = Object.entries(properties).filter(([, member]) => !member.readOnly && !isFile(member));
  const shown = required.length > 0 ? members.filter(([name]) => required.includes(name)) : members.slice(0, 1);
  return Object.fromEntries(shown.map(([name, member]) => [name, exampleValue(schemas, member, level + 1)]));
}

export function exampleValue(schemas: Schemas, given: Schema, level = 0): Json {
  const schema = resolved(schemas, given);
  if (level > MOST_LEVELS) return null;
  const inner = (each: Schema): Json => exampleValue(schemas, each, level + 1);
  const stated = [schema.const, schema.default, ...((schema.examples as Json[]) ?? []), ...(schema.enum ?? [])];
  const known = stated.find((value) => value !== undefined && value !== null);
  if (known !== undefined) return known as Json;
  const [alternative] = schema.anyOf ?? schema.oneOf ?? [];
  if (alternative) return inner(alternative);
  if (schema.allOf) {
    const parts = schema.allOf.map(inner);
    return parts.every(isPlainObject) ? Object.assign({}, ...parts) : (parts[0] ?? null);
  }
  const type = [schema.type].flat().find((each) => each !== 'null');
  if (type === 'string') return textIn(schema);
  if (type === 'integer' || type === 'number') return numberIn(schema);
  if (type === 'boolean') return true;
  if (type === 'array') return [inner(schema.items ?? {})];
  return objectIn(schemas, schema, level);
}
