import { createYoga, type Plugin } from 'graphql-yoga';
import { vi } from 'vitest';
import type { Client, Parsed, RestRequest } from '../support/client.js';
import { openStream } from '../support/events.js';

const { execute } = createYoga({ maskedErrors: false }).getEnveloped();

/** Sends every request through all of Yoga's server. */
export const yogasServer: Plugin = { onResponse: () => undefined };

/** Also replaces our executor with Yoga's. */
export const yogasExecutor: Plugin = { ...yogasServer, onExecute: ({ setExecuteFn }) => setExecuteFn(execute) };

export interface AskOptions extends RestRequest {
  readonly variables?: object;
  readonly path?: string;
}

export async function ask(client: Client, query: string, options: AskOptions = {}): Promise<Parsed> {
  return (await client.graphql(query, options.variables, options)).body;
}

/** The data of a response that must have no errors. */
export async function read(client: Client, query: string, options?: AskOptions): Promise<Parsed> {
  const { data, errors } = await ask(client, query, options);
  if (errors) throw new Error(JSON.stringify(errors));
  return data;
}

/** The extensions of the first error. */
export async function refusal(client: Client, query: string, options?: AskOptions): Promise<Parsed> {
  return (await ask(client, query, options)).errors?.[0]?.extensions;
}

/** A REST response, named as in a GraphQL error. */
export async function viaRest(
  client: Client,
  method: string,
  path: string,
  json?: unknown,
  token?: string,
): Promise<{ status: number; detail: Parsed }> {
  const { status, body } = await client.rest(method, path, { json, token });
  return { status, detail: body };
}

export interface Subscription {
  next(): Promise<Parsed>;
  close(): void;
}

export async function subscribe({ url }: Client, query: string, { token }: AskOptions = {}): Promise<Subscription> {
  const headers = { 'Content-Type': 'application/json', ...(token && { Authorization: `Token ${token}` }) };
  const { events, close } = await openStream(`${url}/graphql`, {
    method: 'POST',
    headers,
    body: JSON.stringify({ query }),
  });
  return { close, next: () => vi.waitUntil(() => events.shift(), { timeout: 20_000, interval: 5 }) };
}
