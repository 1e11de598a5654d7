import type { Client, Parsed } from '../support/client.js';
import {
  type Catalogue,
  defaultSelection,
  kindOf,
  type ListArguments,
  type Read,
  type Selection,
  type Where,
  type Write,
} from './questions.js';
import { MOST_PAGES, type Outcome, type Page, type Surface } from './surface.js';

/** The status of a request that GraphQL's own type system refused. */
export const ILL_TYPED = -1;

type Argument = readonly [name: string, type: string, value: unknown];

const capital = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** One operation, with a variable for each argument. An undefined value leaves its variable out. */
class Operation {
  readonly variables: Record<string, unknown> = {};
  private readonly declared: string[] = [];

  constructor(private readonly catalogue: Catalogue) {}

  field(name: string, args: readonly Argument[], inside?: string): string {
    const written = args.map(([argument, type, value]) => {
      const variable = `v${this.declared.length}`;
      this.declared.push(`$${variable}: ${type}`);
      this.variables[variable] = value;
      return `${argument}: $${variable}`;
    });
    return name + (written.length > 0 ? `(${written.join(', ')})` : '') + (inside ? ` { ${inside} }` : '');
  }

  fields(resource: string, selection: Selection): string {
    const { relations } = kindOf(this.catalogue, resource);
    const items = selection.map((item) => {
      const relation = relations[item.name];
      if (!relation) return item.name;
      const args = 'first' in item ? this.listArguments(relation.target, item) : [];
      return this.field(item.name, args, item.below ? this.fields(relation.target, item.below) : 'id');
    });
    return items.join(' ');
  }

  listArguments(resource: string, { where, ordering, first }: ListArguments): Argument[] {
    const kind = kindOf(this.catalogue, resource);
    const terms = ordering?.map((term) => (term.startsWith('-') ? `${term.slice(1)}_desc` : `${term}_asc`));
    const args: Argument[] = [['first', 'Int', first]];
    if (kind.filters) args.push(['where', `${kind.type}WhereInput`, where && this.where(resource, where)]);
    if (kind.ordering) args.push(['ordering', `[${kind.type}Ordering!]`, terms]);
    return args;
  }

  text(root: string, field: string): string {
    return `${root}${this.declared.length > 0 ? `(${this.declared.join(', ')})` : ''} { response: ${field} }`;
  }

  private where(resource: string, where: Where): object {
    if (where.is === 'test') return { [where.field]: { [where.lookup.replace(/^exact$/, 'equals')]: where.value } };
    if ('parts' in where) return { [where.is]: where.parts.map((part) => this.where(resource, part)) };
    if (where.is === 'NOT') return { NOT: this.where(resource, where.where) };
    const relation = kindOf(this.catalogue, resource).relations[where.field];
    return { [where.field]: { [relation?.many ? where.is : 'is']: this.where(relation?.target ?? '', where.where) } };
  }
}

export class GraphqlSurface implements Surface {
  readonly transcript: string[] = [];

  constructor(
    private readonly client: Client,
    private readonly catalogue: Catalogue,
    private readonly token?: string,
  ) {}

  async read(read: Read): Promise<Outcome> {
    const { type, stats = [], paging } = kindOf(this.catalogue, read.resource);
    if (read.action === 'list') {
      const { status, body } = await this.page(read, []);
      if (status !== 200) return { status, body };
      const count = paging === 'cursor' ? undefined : body.totalCount;
      return { status, body: { rows: body.nodes, count, hasNext: body.pageInfo.hasNextPage } satisfies Page };
    }
    const operation = new Operation(this.catalogue);
    const singular = type.toLowerCase();
    if (read.action === 'stats') {
      const args = this.filters(operation, read, ['where']);
      return this.send(operation, 'query', operation.field(`${singular}Stats`, args, stats.join(' ')));
    }
    const field = operation.field(singular, [['id', 'Int!', read.id]], this.fields(operation, read));
    const outcome = await this.send(operation, 'query', field, (row) => this.withKeys(read, row));
    return outcome.body === null ? { status: 404 } : outcome;
  }

  write(write: Write): Promise<Outcome> {
    const { action, resource, input } = write;
    const { type } = kindOf(this.catalogue, resource);
    const id: Argument = ['id', 'Int!', write.id];
    const args: Record<Write['action'], Argument[]> = {
      create: [['input', `${type}CreateInput!`, input]],
      update: [id, ['input', `${type}UpdateInput!`, input]],
      delete: [id],
      restore: [id],
      discount: [id, ['input', 'DiscountInput!', input]],
      createMany: [['inputs', `[${type}CreateInput!]!`, input]],
      updateMany: [['inputs', `[${type}BulkUpdateInput!]!`, input]],
      deleteMany: [['ids', '[Int!]!', input]],
    };
    const name = action.endsWith('Many') ? action.replace('Many', capital(resource)) : action + type;
    const operation = new Operation(this.catalogue);
    if (action.startsWith('delete')) return this.send(operation, 'mutation', operation.field(name, args[action]));
    const field = operation.field(name, args[action], this.fields(operation, write));
    return this.send(operation, 'mutation', field, (rows) => this.withKeys(write, rows));
  }

  async walks(read: Read): Promise<Record<string, Parsed[]>> {
    const after = await this.follow(read, 'hasNextPage', (page) => [['after', 'String', page?.pageInfo.endCursor]]);
    const before = await this.follow({ ...read, first: undefined }, 'hasPreviousPage', (page) => [
      ['last', 'Int', read.first],
      ['before', 'String', page?.pageInfo.startCursor],
    ]);
    const offset = await this.follow(read, 'hasNextPage', (_, done) => [['offset', 'Int', done * (read.first ?? 0)]]);
    return { after: after.flat(), before: before.reverse().flat(), offset: offset.flat() };
  }

  private async follow(
    read: Read,
    more: string,
    window: (previous: Parsed, done: number) => Argument[],
  ): Promise<Parsed[][]> {
    const pages: Parsed[] = [];
    do pages.push((await this.page(read, window(pages.at(-1), pages.length))).body);
    while (pages.at(-1).pageInfo?.[more] && pages.length < MOST_PAGES);
    return pages.map(({ nodes }) => nodes);
  }

  private page(read: Read, window: readonly Argument[]): Promise<Outcome> {
    const operation = new Operation(this.catalogue);
    const args = [...this.filters(operation, read, ['where', 'ordering', 'first']), ...window];
    const nodes = `nodes { ${this.fields(operation, read)} }`;
    const inside = `totalCount ${nodes} edges { cursor } pageInfo { hasNextPage hasPreviousPage startCursor endCursor }`;
    const field = operation.field(read.resource, args, inside);
    return this.send(operation, 'query', field, (page) => ({ ...page, nodes: this.withKeys(read, page.nodes) }));
  }

  private filters(operation: Operation, read: Read, names: readonly string[]): Argument[] {
    const args = operation.listArguments(read.resource, read).filter(([name]) => names.includes(name));
    return read.search ? [...args, ['search', 'String', read.search]] : args;
  }

  private fields(operation: Operation, { resource, selection }: Read | Write): string {
    return operation.fields(resource, selection ?? defaultSelection(this.catalogue, resource));
  }

  /** A relation is always an object here, so one that was wanted as a key is taken out of its object. */
  private withKeys({ resource, selection }: Pick<Read, 'resource' | 'selection'>, rows: Parsed): Parsed {
    if (rows === null) return null;
    if (Array.isArray(rows)) return rows.map((row) => this.withKeys({ resource, selection }, row));
    const row = { ...rows };
    for (const { name, below } of selection ?? defaultSelection(this.catalogue, resource)) {
      const relation = kindOf(this.catalogue, resource).relations[name];
      if (!relation || row[name] === null) continue;
      if (below) row[name] = this.withKeys({ resource: relation.target, selection: below }, row[name]);
      else row[name] = relation.many ? row[name].map(({ id }: Parsed) => id) : row[name].id;
    }
    return row;
  }

  private async send(
    operation: Operation,
    root: string,
    field: string,
    unwrap = (response: Parsed): Parsed => response,
  ): Promise<Outcome> {
    const query = operation.text(root, field);
    const { text, data, errors } = await this.client.graphql(query, operation.variables, { token: this.token });
    this.transcript.push(text);
    if (!errors) return { status: 200, body: unwrap(data.response) };
    const { status, detail } = errors[0].extensions ?? {};
    return detail === undefined ? { status: ILL_TYPED, body: errors } : { status, body: detail };
  }
}
