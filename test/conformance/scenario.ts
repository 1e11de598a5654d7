// The format of the files in cases/, which README.md describes.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export type FormValue = string | number | { readonly file: string; readonly filename: string; readonly type: string };
export type Form = Readonly<Record<string, FormValue | readonly FormValue[]>>;
export type Variables = Record<string, unknown>;

export interface StepRequest {
  readonly method: string;
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  /** The user whose token is sent. */
  readonly as?: string;
  readonly basic?: readonly [username: string, password: string];
  readonly json?: unknown;
  readonly form?: Form;
  readonly multipart?: Form;
  readonly raw?: string;
}

export interface Step extends StepRequest {
  readonly name?: string;
  readonly expect?: object;
  /** By variable, a dotted path in the response's body. */
  readonly capture?: Readonly<Record<string, string>>;
  readonly repeat?: number;
}

export interface Scenario {
  readonly name: string;
  readonly steps: readonly Step[];
  readonly users?: readonly string[];
  /** In Base64. */
  readonly files?: Readonly<Record<string, string>>;
}

export function readScenarios(): Scenario[] {
  const folder = fileURLToPath(new URL('cases', import.meta.url));
  return readdirSync(folder)
    .sort()
    .map((file) => ({ ...JSON.parse(readFileSync(join(folder, file), 'utf8')), name: basename(file, '.json') }));
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return value !== null && typeof value === 'object' && !Array.isArray(value);
}

export function mapValues(object: unknown, change: (value: unknown) => unknown): Record<string, unknown> {
  return Object.fromEntries(Object.entries(object ?? {}).map(([key, value]) => [key, change(value)]));
}

export function valueAt(value: unknown, path: string): unknown {
  return path.split('.').reduce((inner, key) => Reflect.get(Object(inner), key), value);
}

/** Fills in variables. A text that is only `{{name}}` takes the value's type; `{{name:text}}` stays a text. */
export function fill<T>(template: T, variables: Variables): T {
  const read = (name: string): unknown => {
    if (variables[name] === undefined || variables[name] === null) {
      throw new Error(`{{${name}}} was not captured by an earlier step.`);
    }
    return variables[name];
  };
  const filled = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(filled);
    if (isObject(value)) return mapValues(value, filled);
    if (typeof value !== 'string') return value;
    const whole = /^\{\{(\w+)\}\}$/.exec(value)?.[1];
    return whole ? read(whole) : value.replace(/\{\{(\w+)(?::text)?\}\}/g, (_, name: string) => String(read(name)));
  };
  return filled(template) as T;
}
