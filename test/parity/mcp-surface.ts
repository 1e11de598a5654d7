import type { Client, Parsed } from '../support/client.js';
import { postCall } from '../support/mcp.js';
import { type Catalogue, kindOf, type Read, type Selection, type Where, type Write } from './questions.js';
import { branches, leaves } from './rest-surface.js';
import { MOST_PAGES, type Outcome, type Page, type Surface } from './surface.js';

const calls: Record<Write['action'], readonly [tool: string, action?: string]> = {
  create: ['create'],
  update: ['update'],
  delete: ['delete'],
  restore: ['run', 'restore'],
  discount: ['run', 'discount'],
  createMany: ['create', 'bulkCreate'],
  updateMany: ['update', 'bulkUpdate'],
  deleteMany: ['delete', 'bulkDestroy'],
};

function selecting(selection: Selection | undefined): object | undefined {
  return selection && { fields: leaves(selection), expand: branches(selection) };
}

export class McpSurface implements Surface {
  readonly transcript: string[] = [];

  constructor(
    private readonly client: Client,
    private readonly catalogue: Catalogue,
    private readonly token?: string,
  ) {}

  async read(read: Read): Promise<Outcome> {
    const { status, body } = await this.call('read', this.argumentsOf(read));
    if (status === 404) return { status };
    if (status !== 200 || read.action !== 'list') return { status, body };
    return { status, body: { rows: body.results, count: body.count, hasNext: body.next !== null } satisfies Page };
  }

  write({ action: asked, resource, selection, id, input }: Write): Promise<Outcome> {
    const [tool, action] = calls[asked];
    return this.call(tool, { resource, action, id, input, ...(tool !== 'delete' && selecting(selection)) });
  }

  async walks(read: Read): Promise<Record<string, Parsed[]>> {
    const pages: Parsed[] = [];
    do pages.push((await this.call('read', { ...this.argumentsOf(read), after: pages.at(-1)?.next })).body);
    while (pages.at(-1).next && pages.length < MOST_PAGES);
    return { after: pages.flatMap(({ results }) => results) };
  }

  private argumentsOf({ action, resource, selection, where, search, ordering, first, id }: Read): object {
    if (action === 'retrieve') return { resource, id, ...selecting(selection) };
    const filters = { resource, where: where && this.whereOf(where, resource), search: search || undefined };
    if (action === 'stats') return { ...filters, action };
    const count = kindOf(this.catalogue, resource).paging !== 'cursor';
    return { ...filters, ...selecting(selection), ordering, first, count };
  }

  private whereOf(where: Where, resource: string): object {
    if (where.is === 'test')
      return { [where.field]: { [where.lookup === 'exact' ? 'equals' : where.lookup]: where.value } };
    if (where.is === 'NOT') return { NOT: this.whereOf(where.where, resource) };
    if ('parts' in where) return { [where.is]: where.parts.map((part) => this.whereOf(part, resource)) };
    const relation = kindOf(this.catalogue, resource).relations[where.field];
    return { [where.field]: { [relation?.many ? where.is : 'is']: this.whereOf(where.where, relation?.target ?? '') } };
  }

  private async call(tool: string, args: object): Promise<Outcome> {
    const { data, isError } = await postCall(this.client, tool, args, { token: this.token });
    this.transcript.push(JSON.stringify(data));
    return isError ? { status: data.status, body: data.detail } : { status: 200, body: data };
  }
}
