// Parameters are written into the statement. Each session is set to utf8mb4 and to backslash escapes, and a quote is
// doubled rather than escaped, so that no other setting could let text end its literal either.
import { LRUCache } from 'lru-cache';
import type { Parameter, Statement } from '../contracts.js';

/** Stands in a result where a part of it was too long for the server. JSON never holds it unescaped. */
export const OVERFLOW = '\u0001';

/** How much of a text counts in an ordering: all that an index can hold. */
export const SORTED_CHARACTERS = 768;

export const quoted = (text: string): string => `'${text.replace(/['\\]/g, '$&$&')}'`;

export function literalOf(value: Parameter): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value !== 'object' || value === null) return String(value);
  return value.sql;
}

const TOKEN = /'(?:[^'\\]|\\[\s\S])*'|"(?:[^"\\]|\\[\s\S])*"|`[^`]*`|(?:#|--\s).*|\/\*[\s\S]*?\*\/|\?/g;

/** The text around each `?` that is outside quotes and comments. */
const parts = new LRUCache<string, string[]>({
  max: 1000,
  maxSize: 2_000_000,
  sizeCalculation: (_, sql) => sql.length + 1,
  memoMethod(sql) {
    const marks = [...sql.matchAll(TOKEN)].flatMap(({ 0: token, index }) => (token === '?' ? [index] : []));
    return [-1, ...marks].map((mark, index) => sql.slice(mark + 1, marks[index]));
  },
});

/** An application's expression may hold any constant that a driver takes. */
function constantOf(value: unknown): string {
  if (value instanceof Date) return quoted(value.toISOString().slice(0, -1).replace('T', ' '));
  if (value instanceof Uint8Array) return `X'${Buffer.from(value).toString('hex')}'`;
  return literalOf((value ?? null) as Parameter);
}

/** The parameters as numbers, if each is an integer. Only those mean the same whether they are bound or written out. */
export function asIntegers({ parameters }: Statement): number[] | undefined {
  const texts = parameters.map((parameter) => constantOf(parameter));
  return texts.every((text) => /^-?\d{1,9}$/.test(text)) ? texts.map(Number) : undefined;
}

export function withParameters({ sql, parameters }: Statement): string {
  if (parameters.length === 0) return sql;
  const around = parts.memo(sql);
  if (around.length !== parameters.length + 1)
    throw new Error(`A statement has ${around.length - 1} places for its ${parameters.length} parameters.`);
  let text = around[0] as string;
  for (let index = 0; index < parameters.length; index++) text += constantOf(parameters[index]) + around[index + 1];
  return text;
}
