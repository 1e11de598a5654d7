import type { Client, ClientResponse, Parsed } from '../support/client.js';
import { type Catalogue, kindOf, parameterOf, type Read, type Selection, type Write } from './questions.js';
import { MOST_PAGES, type Outcome, type Page, type Surface } from './surface.js';

const routes: Record<Write['action'], readonly [method: string, suffix: string, status: number]> = {
  create: ['POST', '', 201],
  update: ['PATCH', '', 200],
  delete: ['DELETE', '', 204],
  restore: ['POST', 'restore/', 200],
  discount: ['POST', 'discount/', 200],
  createMany: ['POST', 'bulk/', 201],
  updateMany: ['PATCH', 'bulk/', 200],
  deleteMany: ['DELETE', 'bulk/', 204],
};

export const leaves = (selection: Selection): string[] =>
  selection.flatMap(({ name, below }) => (below ? leaves(below).map((path) => `${name}.${path}`) : [name]));

export const branches = (selection: Selection): string[] =>
  selection.flatMap(({ name, below }) => (below ? [name, ...branches(below).map((path) => `${name}.${path}`)] : []));

function selecting(selection: Selection | undefined): URLSearchParams {
  return new URLSearchParams(selection && { fields: leaves(selection).join(), expand: branches(selection).join() });
}

export class RestSurface implements Surface {
  readonly transcript: string[] = [];

  constructor(
    private readonly client: Client,
    private readonly catalogue: Catalogue,
    private readonly token?: string,
  ) {}

  async read(read: Read): Promise<Outcome> {
    const { status, body } = await this.send('GET', this.pathOf(read));
    if (status === 404) return { status };
    if (status !== 200 || read.action !== 'list') return { status, body };
    return { status, body: { rows: body.results, count: body.count, hasNext: body.next !== null } satisfies Page };
  }

  async write({ action, resource, selection, id, input }: Write): Promise<Outcome> {
    const [method, suffix, success] = routes[action];
    const path = `/api/${resource}/${id === undefined ? '' : `${id}/`}${suffix}?${selecting(selection)}`;
    const { status, body } = await this.send(method, path, input);
    if (status < 300 && status !== success) throw new Error(`${method} ${path} returned ${status}, not ${success}.`);
    // GraphQL returns from a delete what it was given.
    return status === success ? { status: 200, body: status === 204 ? (id ?? input) : body } : { status, body };
  }

  async walks(read: Read): Promise<Record<string, Parsed[]>> {
    const forwards = await this.follow(this.pathOf(read), 'next');
    const last = forwards.at(-1);
    const backwards = [last, ...(await this.follow(last.previous, 'previous'))].reverse();
    const rows = (pages: Parsed[]): Parsed[] => pages.flatMap(({ results }) => results);
    return { next: rows(forwards), previous: rows(backwards) };
  }

  /** The same list as one file. */
  async exported(read: Read): Promise<Parsed[]> {
    const { text } = await this.send('GET', this.pathOf(read).replace('/?', '/export.jsonl?'));
    return text
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  }

  private async follow(start: string | null, link: 'next' | 'previous'): Promise<Parsed[]> {
    const pages: Parsed[] = [];
    for (let url = start; url && pages.length < MOST_PAGES; url = pages.at(-1)[link]) {
      pages.push((await this.send('GET', url)).body);
    }
    return pages;
  }

  private pathOf({ action, resource, selection, where, search, ordering, first, id }: Read): string {
    const query = selecting(action === 'stats' ? undefined : selection);
    if (action === 'retrieve') return `/api/${resource}/${id}/?${query}`;
    for (const part of where?.is === 'AND' ? where.parts : []) query.set(...parameterOf(part));
    if (search) query.set('search', search);
    if (action === 'stats') return `/api/${resource}/stats/?${query}`;
    if (ordering) query.set('ordering', ordering.join());
    query.set(kindOf(this.catalogue, resource).paging === 'offset' ? 'limit' : 'page_size', String(first));
    return `/api/${resource}/?${query}`;
  }

  private async send(method: string, path: string, json?: unknown): Promise<ClientResponse> {
    const response = await this.client.rest(method, path, { token: this.token, json });
    this.transcript.push(`${response.status} ${response.headers.get('ETag')} ${response.text}`);
    return response;
  }
}
