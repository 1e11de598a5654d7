import type { ScenarioClient, StepResponse } from './client.js';
import { isObject, mapValues, valueAt } from './scenario.js';

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';
const show = (value: unknown): string => (JSON.stringify(value) ?? 'nothing').slice(0, 400);

function briefField(field: unknown): object {
  return Object.fromEntries(['type', 'required', 'read_only'].map((key) => [key, valueAt(field, key)]));
}

/** The part of a response that is compared. */
export function observe({ status, headers, bytes, json, sent }: StepResponse): object {
  const seen: Record<string, unknown> = { status };
  const type = headers['content-type']?.split(';')[0]?.trim().toLowerCase();
  const describesRoute = sent.method === 'OPTIONS' && status === 200;
  if (type && status !== 204) seen.type = type;
  if (status === 405 || describesRoute) {
    seen.allow = [...new Set(headers.allow?.split(',').map((method) => method.trim()))].sort();
  }
  if (headers['www-authenticate']) seen.challenge = true;
  if (describesRoute && isObject(json))
    seen.actions = mapValues(json.actions, (fields) => mapValues(fields, briefField));
  else if (bytes.length > 0) seen.body = json === undefined ? `(not JSON) ${bytes}` : json;
  return seen;
}

function isAbsoluteUrl(value: unknown): value is string {
  return typeof value === 'string' && /^https?:\/\//.test(value) && URL.canParse(value);
}

function isTimestamp(value: unknown): boolean {
  const seconds = typeof value === 'string' && /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(Z|\+00:00)$/.exec(value)?.[1];
  return seconds ? (new Date(`${seconds}Z`).toJSON() ?? '').startsWith(seconds) : false;
}

/** A link's path and its query as a set, with the cursor's value hidden. */
function canonicalLink(link: string): string {
  const url = new URL(link, 'http://base.invalid');
  if (url.searchParams.get('cursor')) url.searchParams.set('cursor', '*');
  const query = new Set([...url.searchParams].map((pair) => pair.map(encodeURIComponent).join('=')));
  return `${url.pathname}?${[...query].sort().join('&')}`;
}

type Placeholder = (actual: unknown, argument: string, client: ScenarioClient) => boolean | Promise<boolean>;

/** By the name in `<name>` or `<name argument>`. */
const placeholders: Readonly<Record<string, Placeholder>> = {
  message: isText,
  token: isText,
  integer: Number.isInteger,
  timestamp: isTimestamp,
  link: (actual, link) => isAbsoluteUrl(actual) && canonicalLink(actual) === canonicalLink(link),
  async image(actual, file, client) {
    if (!isAbsoluteUrl(actual) || new URL(actual).origin !== client.base.origin) return false;
    const { status, bytes } = await client.send({ method: 'GET', path: actual });
    return status === 200 && bytes.equals(client.file(file));
  },
};

/** Lists the differences between a recorded expectation and what was seen. */
export async function compare(
  expected: unknown,
  actual: unknown,
  client: ScenarioClient,
  at = 'response',
): Promise<string[]> {
  const unless = (matches: boolean): string[] =>
    matches ? [] : [`${at}: expected ${show(expected)}, got ${show(actual)}`];
  if (typeof expected !== 'object' || expected === null) {
    const [, name = '', argument = ''] = /^<(\w+)(?: (.+))?>$/.exec(String(expected)) ?? [];
    const placeholder = Object.hasOwn(placeholders, name) ? placeholders[name] : undefined;
    return unless(placeholder ? await placeholder(actual, argument, client) : expected === actual);
  }
  if (Array.isArray(expected)) {
    if (!Array.isArray(actual)) return unless(false);
    const isMessageList = expected.length > 0 && expected.every((item) => item === '<message>');
    if (isMessageList) return unless(actual.length > 0 && actual.every(isText));
    if (expected.length !== actual.length) return unless(false);
  } else if (!isObject(actual)) return unless(false);
  const differences: string[] = [];
  for (const key of new Set([...Object.keys(expected), ...Object.keys(actual)])) {
    differences.push(...(await compare(Reflect.get(expected, key), Reflect.get(actual, key), client, `${at}.${key}`)));
  }
  return differences;
}
