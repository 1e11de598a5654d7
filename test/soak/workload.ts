import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Parsed } from '../support/client.js';
import { openStream, subscribe } from '../support/events.js';
import type { Random } from './random.js';
import { randomSelection } from './selections.js';

const LONGEST_SUBSCRIPTION_MS = 3000;

/** What the clients do. Each step throws on any response but the right one, and leaves the live rows as they were. */
export class Workload {
  requests = 0;
  events = 0;

  constructor(
    private readonly client: Client,
    private readonly token: string,
    private readonly random: Random,
  ) {}

  async read(): Promise<void> {
    const { random } = this;
    const type = random.pick(['book', 'author', 'publisher']);
    const { paths, graphql } = randomSelection(random, type);
    const [size, id, search] = [1 + random.below(10), 1 + random.below(3), random.below(1e6).toString(36).slice(0, 2)];
    await random.pick([
      () => this.rest('GET', `/api/${type}s/${id}/?fields=${paths}`),
      () => this.rest('GET', `/api/${type}s/?fields=${paths}&page_size=${size}&ordering=-name`),
      () => this.rest('GET', `/api/${type}s/?fields=${paths}&search=${search}`),
      () => this.graphql(`{ ${type}(id: ${id}) { ${graphql} } }`),
      () => this.graphql(`{ ${type}s(first: ${size}) { totalCount edges { cursor node { ${graphql} } } } }`),
    ])();
  }

  async write(): Promise<void> {
    const { paths, graphql } = randomSelection(this.random, 'book');
    // Deleted rows stay in the table, so they get a publisher and an author of their own, which no read walks.
    const publisher = (await this.rest('POST', '/api/publishers/', { name: 'Soak' })).id;
    const author = (await this.rest('POST', '/api/authors/', { name: 'Soak', detail: { telephone: '1' } })).id;
    const input = { name: randomUUID(), price: '9.50', publisher, authors: [author] };
    const create = 'mutation ($input: BookCreateInput!) { createBook(input: $input) { id } }';
    const { id } = (await this.graphql(create, { input })).createBook;
    await this.rest('POST', '/api/books/', input, 400);
    const comment = await this.rest('POST', '/api/comments/', { book: id, body: 'Read it.' });
    await this.rest('PATCH', `/api/books/${id}/?fields=${paths}`, { in_stock: false });
    await this.graphql(`mutation { discountBook(id: ${id}, input: { percent: 10 }) { ${graphql} } }`);
    await this.rest('DELETE', `/api/comments/${comment.id}/`);
    await this.graphql(
      `mutation { deleteBook(id: ${id}) deleteAuthor(id: ${author}) deletePublisher(id: ${publisher}) }`,
    );
  }

  async listen(): Promise<void> {
    const { paths, graphql } = randomSelection(this.random, 'book', 1);
    const stream = await this.random.pick([
      () => openStream(`${this.client.url}/api/books/events/?fields=${paths}`),
      () => subscribe(this.client.url, `subscription { bookChanged { action id node { ${graphql} } } }`),
    ])();
    const ended = stream.ended.then(() => 'ended');
    const outcome = await Promise.race([ended, sleep(this.random.below(LONGEST_SUBSCRIPTION_MS))]);
    stream.close();
    const failure = stream.events.find((event) => event.errors ?? event.detail);
    if (outcome === 'ended' || failure) throw new Error(`A stream failed: ${JSON.stringify(failure)}`);
    this.events += stream.events.length;
  }

  private async rest(method: string, path: string, json?: object, refusal?: number): Promise<Parsed> {
    const headers: Record<string, string> = method === 'POST' ? { 'Idempotency-Key': randomUUID() } : {};
    const { status, body, text } = await this.client.rest(method, path, { token: this.token, json, headers });
    this.requests += 1;
    if (refusal ? status !== refusal : status >= 300) throw new Error(`${method} ${path}: ${status} ${text}`);
    return body;
  }

  private async graphql(query: string, variables?: object): Promise<Parsed> {
    const { data, errors, text } = await this.client.graphql(query, variables, { token: this.token });
    this.requests += 1;
    if (errors || !data) throw new Error(`${query}: ${text}`);
    return data;
  }
}
