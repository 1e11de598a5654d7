import { randomInt } from 'node:crypto';
import { type IncomingHttpHeaders, type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import {
  type Form,
  type FormValue,
  fill,
  type Scenario,
  type Step,
  type StepRequest,
  type Variables,
  valueAt,
} from './scenario.js';

const TIMEOUT_MS = 60_000;
const USER_PASSWORD = 'correct-horse-9';
const BOUNDARY = 'conformance-boundary-4f1c9a';

export interface StepResponse {
  readonly sent: StepRequest;
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  readonly bytes: Buffer;
  /** Undefined unless the body is JSON. */
  readonly json: unknown;
}

/** A list repeats its name. */
function pairsOf(form: Form): [string, FormValue][] {
  return Object.entries(form).flatMap(([name, value]) =>
    [value].flat().map((item): [string, FormValue] => [name, item]),
  );
}

function parseJson(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

/** One scenario's conversation with a server: its variables, its logins and the rows that it made. */
export class ScenarioClient {
  readonly variables: Variables;
  readonly #deletions: StepRequest[] = [];

  constructor(
    readonly base: URL,
    private readonly scenario: Scenario,
    adminPassword: string,
  ) {
    const run = String.fromCharCode(...Array.from({ length: 8 }, () => randomInt(97, 123)));
    this.variables = { run, password: USER_PASSWORD, admin_password: adminPassword };
  }

  file(name: string): Buffer {
    return Buffer.from(this.scenario.files?.[name] ?? '', 'base64');
  }

  /** Logs `admin` in, then signs up and logs in the scenario's users. */
  async open(): Promise<void> {
    const post = async (path: string, json: object, capture: Step['capture']): Promise<void> => {
      const { status, bytes } = await this.play({ method: 'POST', path, json, capture });
      if (status >= 300) throw new Error(`${this.scenario.name} cannot start: POST ${path} gave ${status} ${bytes}`);
    };
    await post('/api/auth/token/', { username: 'admin', password: '{{admin_password}}' }, { admin_token: 'token' });
    for (const name of this.scenario.users ?? []) {
      const login = { username: `${name}-{{run}}`, password: USER_PASSWORD };
      await post('/api/users/', { ...login, re_password: USER_PASSWORD }, { [name]: 'id' });
      await post('/api/auth/token/', login, { [`${name}_token`]: 'token' });
    }
  }

  /** Deletes every row that the server said it made. Those that other rows protected are tried again. */
  async close(): Promise<void> {
    const blocked: StepRequest[] = [];
    for (const deletion of this.#deletions.toReversed()) {
      if ((await this.send(deletion)).status === 409) blocked.push(deletion);
    }
    for (const deletion of blocked) await this.send(deletion);
  }

  /** Sends a step, notes any row that it made, and takes its captures. */
  async play({ name: _name, expect: _expect, capture = {}, repeat = 1, ...template }: Step): Promise<StepResponse> {
    let response: StepResponse;
    let count = 0;
    do {
      response = await this.send(fill(template, { ...this.variables, i: String(++count).padStart(3, '0') }));
      this.#noteCreatedRow(response);
    } while (count < repeat && response.status < 300);
    for (const [variable, path] of Object.entries(capture)) this.variables[variable] = valueAt(response.json, path);
    return response;
  }

  /** Always to the base URL, even for a link. Not by `fetch`, which would add headers of its own. */
  async send(sent: StepRequest): Promise<StepResponse> {
    const [type, body] = this.#encodeBody(sent);
    const headers: OutgoingHttpHeaders = {
      ...(type && { 'Content-Type': type }),
      ...(body !== undefined && { 'Content-Length': Buffer.byteLength(body) }),
      ...(sent.as && { Authorization: fill(`Token {{${sent.as}_token}}`, this.variables) }),
      ...(sent.basic && { Authorization: `Basic ${Buffer.from(sent.basic.join(':')).toString('base64')}` }),
      ...sent.headers,
    };
    const { pathname, search } = new URL(sent.path, this.base);
    const url = Object.assign(new URL(this.base), { pathname, search });
    const options = { method: sent.method, headers, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url, options, resolve).on('error', reject).end(body);
    });
    const bytes = await buffer(response);
    return { sent, status: response.statusCode ?? 0, headers: response.headers, bytes, json: parseJson(bytes) };
  }

  #encodeBody({ json, form, multipart, raw }: StepRequest): [type?: string, body?: string | Buffer] {
    if (json !== undefined) return ['application/json', JSON.stringify(json)];
    if (multipart) return [`multipart/form-data; boundary=${BOUNDARY}`, this.#encodeMultipart(multipart)];
    if (!form) return [undefined, raw];
    const pairs = pairsOf(form).map(([name, value]) => [name, String(value)]);
    return ['application/x-www-form-urlencoded', String(new URLSearchParams(pairs))];
  }

  #encodeMultipart(form: Form): Buffer {
    const parts = pairsOf(form).flatMap(([name, value]) => {
      const head = `--${BOUNDARY}\r\nContent-Disposition: form-data; name="${name}"`;
      if (typeof value !== 'object') return [`${head}\r\n\r\n${value}\r\n`];
      return [
        `${head}; filename="${value.filename}"\r\nContent-Type: ${value.type}\r\n\r\n`,
        this.file(value.file),
        '\r\n',
      ];
    });
    return Buffer.concat([...parts, `--${BOUNDARY}--\r\n`].map((part) => Buffer.from(part)));
  }

  #noteCreatedRow({ status, json, sent: { method, path, as, basic, headers } }: StepResponse): void {
    const resource = /\/(publishers|authors|books|comments|accounts)\b/.exec(path)?.[1];
    const id = valueAt(json, 'id') ?? valueAt(json, 'results.id');
    if (method !== 'POST' || status >= 300 || !resource || id === undefined) return;
    const creator = headers?.Authorization ? { headers: { Authorization: headers.Authorization } } : { as, basic };
    const isOwned = resource === 'comments' || resource === 'accounts';
    this.#deletions.push({
      method: 'DELETE',
      path: `/api/${resource}/${id}/`,
      ...(isOwned ? creator : { as: 'admin' }),
    });
  }
}
