import type { QueryParams } from './contracts.js';

/** Of a repeated parameter the last value counts, as in DRF. */
export function lastValue(query: QueryParams, name: string): string | undefined {
  return query[name]?.at(-1);
}

/** Every value of a parameter that is itself a comma-separated list, as one such list. */
export function joinedValues(query: QueryParams, name: string): string | undefined {
  return query[name]?.filter(Boolean).join(',') || undefined;
}

export function listedNames(query: QueryParams, name: string): string[] | undefined {
  return joinedValues(query, name)
    ?.split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

/** The query string, with its `?`, after some parameters are set or, by null, removed. */
export function changedQuery(query: QueryParams, changes: Readonly<Record<string, string | number | null>>): string {
  const parameters = new URLSearchParams();
  for (const [name, values] of Object.entries(query)) {
    if (!Object.hasOwn(changes, name)) for (const value of values) parameters.append(name, value);
  }
  for (const [name, value] of Object.entries(changes)) {
    if (value !== null) parameters.append(name, String(value));
  }
  parameters.sort();
  return parameters.size > 0 ? `?${parameters}` : '';
}
