import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { BenchError } from './failure.js';

export interface Request {
  readonly path: string;
  /** POST if there is a body, and otherwise GET, unless stated. */
  readonly method?: string;
  /** JSON. `@N@` stands for a text that no other request has, and `@P@` for a price that is seldom repeated. */
  readonly body?: string;
  /** A load sends those of its first request with every one. */
  readonly headers?: Readonly<Record<string, string>>;
}

export interface Load {
  readonly url: string;
  readonly requests: readonly Request[];
  readonly connections: number;
  readonly token?: string;
}

export interface Round {
  readonly perSecond: number;
  /** In milliseconds. */
  readonly median: number;
  readonly p99: number;
}

/** Seconds. A shorter round in which no request ends is run again, for longer. */
const LONGEST_RETRY = 10;

const methodOf = ({ method, body }: Request): string => method ?? (body ? 'POST' : 'GET');

const script = fileURLToPath(new URL('load.lua', import.meta.url));

/** Writes the requests to `file`, and returns wrk's arguments for them. */
export function wrkArguments({ url, requests, connections, token }: Load, seconds: number, file: string): string[] {
  writeFileSync(file, requests.map((one) => `${methodOf(one)}\t${one.path}\t${one.body ?? ''}\n`).join(''));
  const flags = ['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '60s', '-s', script];
  const headers = Object.entries(requests[0]?.headers ?? {}).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  return [...flags, ...headers, url, '--', file, ...(token ? [token] : [])];
}

export async function runWrk(load: Load, seconds: number, folder: string): Promise<Round> {
  const { stdout } = await promisify(execFile)('wrk', wrkArguments(load, seconds, join(folder, 'requests.tsv')));
  const { requests, micros, failures, median, p99 } = JSON.parse(stdout.trim().split('\n').at(-1) ?? '');
  const target = load.url + load.requests[0]?.path;
  if (failures > 0) throw new BenchError(`${failures} of ${requests} requests to ${target} failed.`);
  if (requests === 0 && seconds < LONGEST_RETRY) return runWrk(load, seconds * 4, folder);
  if (requests === 0) throw new BenchError(`No request to ${target} ended in ${seconds} s.`);
  return { perSecond: (requests * 1e6) / micros, median: median / 1000, p99: p99 / 1000 };
}

/** Brings times to one spelling. */
export function parseResponse(text: string): ReturnType<typeof JSON.parse> {
  return JSON.parse(text, (name, value) => (name === 'create_time' ? new Date(value).toISOString() : value));
}

/** Sends one request, and returns its JSON. */
export async function ask(
  url: string,
  { path, body, method, headers }: Request,
  token?: string,
): Promise<ReturnType<typeof JSON.parse>> {
  const response = await fetch(url + path, {
    method: methodOf({ path, body, method }),
    headers: {
      Accept: 'application/json',
      'Content-Type': 'application/json',
      ...headers,
      ...(token && { Authorization: `Token ${token}` }),
    },
    body: body?.replaceAll('@N@', 'checked').replaceAll('@P@', '1.23'),
  });
  const text = await response.text();
  if (!response.ok) throw new BenchError(`${url}${path} returned ${response.status}: ${text.slice(0, 500)}`);
  return parseResponse(text);
}
