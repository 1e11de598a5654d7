import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type Client, clientOf, type Parsed, type RestRequest } from '../support/client.js';
import { type Environment, type ServerProcess, startServer } from '../support/process.js';

export const password = 'an admin password';
export const surfaces = ['REST', 'GraphQL'] as const;
export type Surface = (typeof surfaces)[number];

/** A response of either surface. On both, the status is 200 for a success and REST's for a failure. */
export interface Result {
  readonly status: number;
  /** The row, or the error body. */
  readonly body: Parsed;
}

interface WriteOptions extends RestRequest {
  readonly ifMatch?: string;
}

export function statuses(results: readonly { status: number }[]): Record<number, number> {
  const counts: Record<number, number> = {};
  for (const { status } of results) counts[status] = (counts[status] ?? 0) + 1;
  return counts;
}

export function times<T>(count: number, make: (index: number) => Promise<T>): Promise<T[]> {
  return Promise.all(Array.from({ length: count }, (_, index) => make(index)));
}

/** The bookstore's writes as `admin`, on either surface. */
export class Shop {
  readonly client: Client;
  private names = 0;

  constructor(
    readonly server: ServerProcess,
    readonly token: string,
  ) {
    this.client = clientOf(server.url);
  }

  async rest(
    method: string,
    path: string,
    json?: unknown,
    { ifMatch, ...request }: WriteOptions = {},
  ): Promise<Result> {
    const headers = { ...request.headers, ...(ifMatch && { 'If-Match': ifMatch }) };
    const { status, body } = await this.client.rest(method, path, { token: this.token, json, ...request, headers });
    return { status: status < 300 ? 200 : status, body };
  }

  /** Returns the first root field, or the first error. */
  async graphql(query: string, variables?: object, request: RestRequest = {}): Promise<Result> {
    const { data, errors } = await this.client.graphql(query, variables, { token: this.token, ...request });
    if (!errors) return { status: 200, body: Object.values(data)[0] };
    return { status: errors[0].extensions?.status ?? 0, body: errors[0].extensions?.detail ?? errors };
  }

  create(surface: Surface, type: string, input: object, options?: WriteOptions): Promise<Result> {
    if (surface === 'REST') return this.rest('POST', `/api/${type.toLowerCase()}s/`, input, options);
    const query = `mutation ($input: ${type}CreateInput!) { create${type}(input: $input) { id } }`;
    return this.graphql(query, { input }, options);
  }

  update(surface: Surface, type: string, id: number, input: object, options: WriteOptions = {}): Promise<Result> {
    if (surface === 'REST') return this.rest('PATCH', `/api/${type.toLowerCase()}s/${id}/`, input, options);
    const query = `mutation ($input: ${type}UpdateInput!, $tag: String) {
      update${type}(id: ${id}, input: $input, ifMatch: $tag) { id } }`;
    return this.graphql(query, { input, tag: options.ifMatch }, options);
  }

  remove(surface: Surface, type: string, id: number, options: WriteOptions = {}): Promise<Result> {
    if (surface === 'REST') return this.rest('DELETE', `/api/${type.toLowerCase()}s/${id}/`, undefined, options);
    const query = `mutation ($tag: String) { delete${type}(id: ${id}, ifMatch: $tag) }`;
    return this.graphql(query, { tag: options.ifMatch }, options);
  }

  discount(surface: Surface, id: number, percent: number, options: WriteOptions = {}): Promise<Result> {
    if (surface === 'REST') return this.rest('POST', `/api/books/${id}/discount/`, { percent }, options);
    const query = `mutation ($tag: String) { discountBook(id: ${id}, input: { percent: ${percent} }, ifMatch: $tag) { price } }`;
    return this.graphql(query, { tag: options.ifMatch }, options);
  }

  async read(path: string): Promise<Parsed> {
    return (await this.rest('GET', path)).body;
  }

  /** Makes a row that a test needs, and returns its id. */
  async add(type: string, input: object = { name: this.newName() }): Promise<number> {
    const { status, body } = await this.create('REST', type, input);
    if (status !== 200) throw new Error(`A ${type} could not be made: ${JSON.stringify(body)}`);
    return body.id;
  }

  /** A valid new book, with a publisher and an author of its own. */
  async bookInput(): Promise<{ name: string; price: string; publisher: number; authors: number[] }> {
    const [publisher, author] = await Promise.all([this.add('Publisher'), this.add('Author')]);
    return { name: this.newName(), price: '100.00', publisher, authors: [author] };
  }

  async logIn(username: string): Promise<string> {
    return (await this.client.rest('POST', '/api/auth/token/', { json: { username, password } })).body.token;
  }

  async signUp(username: string): Promise<string> {
    await this.add('User', { username, password, re_password: password });
    return this.logIn(username);
  }

  newName(): string {
    this.names += 1;
    return `name ${this.server.pid} ${this.names}`;
  }

  /** A connection on which `text` has been sent, and all that the server sends before it closes. */
  async raw(text: string): Promise<{ socket: Socket; response: Promise<string> }> {
    const socket = connect(Number(new URL(this.server.url).port), '127.0.0.1');
    await once(socket, 'connect');
    let received = '';
    socket.setEncoding('utf8').on('data', (chunk) => {
      received += chunk;
    });
    socket.on('error', () => socket.destroy()).write(text);
    return { socket, response: new Promise((resolve) => socket.once('close', () => resolve(received))) };
  }
}

/** The bookstore as a real process, without sample data or throttles unless `env` says otherwise. */
export async function startShop(env: Environment): Promise<Shop> {
  const server = await startServer({ ADMIN_PASSWORD: password, SAMPLE_DATA: 'off', THROTTLE: 'off', ...env });
  return new Shop(server, await new Shop(server, '').logIn('admin'));
}
