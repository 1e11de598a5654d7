import type { Json } from '../../models/values.js';
import type { Field, KeyPart, RelationField, Resource, Serializer } from '../../registry/compiled.js';
import type { RestResponse } from '../contracts.js';
import { type Content, type Html, html } from './html.js';
import { asRow, type JsonRow, nameOfPart, textsAt } from './keys.js';
import { localUrl, type PageContext } from './page-context.js';

/** What is known of a value: the serializer of its objects, and the field that holds it. */
interface ValueContext {
  readonly serializer?: Serializer;
  readonly field?: Field;
  /** Where it leads, if it is its row's key. */
  readonly href?: string;
}

const URL_KINDS: readonly string[] = ['url', 'file', 'image'];

function sameColumns(one: readonly KeyPart[], other: readonly KeyPart[]): boolean {
  return one.length === other.length && one.every(({ column }, index) => column === other[index]?.column);
}

/** Lays out JSON so that it still reads and copies as JSON, with keys and URLs as links. */
class JsonView {
  private readonly readable: readonly Resource[];

  constructor(
    private readonly page: PageContext,
    private readonly response: RestResponse,
  ) {
    const { caller, resource } = page.request;
    const resources = [...(resource ? [resource] : []), ...caller.version.resources.values()];
    this.readable = resources.filter((each) => page.routeOf(each, 'retrieve'));
  }

  whole(): Html {
    const { status, data = null, rows, unwrapped } = this.response;
    const serializer = status < 400 ? this.page.request.action?.output : undefined;
    return this.lines(undefined, data, (rows ?? unwrapped ?? data) !== data ? {} : { serializer }, '');
  }

  private lines(name: string | undefined, value: Json, given: ValueContext, end: string): Html {
    const { rows, unwrapped } = this.response;
    const known = value === (rows ?? unwrapped) ? { serializer: this.page.request.action?.output } : given;
    const start = name !== undefined && html`<span class="name">${JSON.stringify(name)}</span>: `;
    if (typeof value !== 'object' || value === null) return html`<div>${start}${this.scalar(value, known)}${end}</div>`;
    const row = asRow(value);
    const entries = row ? this.entries(row, known) : (value as Json[]).map((item) => [undefined, item, known] as const);
    const [open, close] = row ? '{}' : '[]';
    if (entries.length === 0) return html`<div>${start}${open}${close}${end}</div>`;
    const inner = entries.map(([key, item, about], at) =>
      this.lines(key, item, about, at < entries.length - 1 ? ',' : ''),
    );
    return html`<div>${start}${open}</div><div class="inner">${inner}</div><div>${close}${end}</div>`;
  }

  private entries(
    row: JsonRow,
    { serializer, field: holder }: ValueContext,
  ): (readonly [string, Json, ValueContext])[] {
    const self = serializer && this.rowLink(row, serializer);
    return Object.entries(row).map(([name, value]) => {
      const field = serializer ? serializer.fields.get(name) : holder;
      const target = serializer && field?.kind !== 'value' ? field?.target : undefined;
      return [name, value, { serializer: target, field, href: self?.name === name ? self.href : undefined }];
    });
  }

  private rowUrl(resource: Resource, lookup: readonly string[]): string | undefined {
    const route = this.page.routeOf(resource, 'retrieve');
    return route?.parameter && this.page.url(route, { [route.parameter]: lookup });
  }

  private rowLink(row: JsonRow, serializer: Serializer): { name?: string; href?: string } | undefined {
    for (const resource of this.readable) {
      if (!serializer.model || resource.serializer?.model !== serializer.model) continue;
      const names = resource.lookup.map((part) => nameOfPart(serializer, part));
      const lookup = textsAt(row, names);
      if (lookup) return { name: names[0], href: this.rowUrl(resource, lookup) };
    }
    return undefined;
  }

  private keyLink(key: string, field: RelationField): string | undefined {
    const resource = field.key.length === 1 && this.readable.find(({ lookup }) => sameColumns(lookup, field.key));
    return resource ? this.rowUrl(resource, [key]) : undefined;
  }

  private linkOf(value: string | number, { field, href }: ValueContext): string | undefined {
    if (href) return href;
    if (field?.kind === 'relation') return this.keyLink(String(value), field);
    if (typeof value !== 'string' || !/^https?:\/\/\S+$/.test(value) || this.response.status >= 400) return undefined;
    if (field && !(field.kind !== 'object' && URL_KINDS.includes(field.type?.kind ?? ''))) return undefined;
    return value.startsWith(`${this.page.request.caller.request.origin}/`) ? localUrl(value) : value;
  }

  private scalar(value: string | number | boolean | null, known: ValueContext): Content {
    const text = JSON.stringify(value);
    if (typeof value === 'boolean' || value === null) return html`<span class="word">${text}</span>`;
    const href = this.linkOf(value, known);
    return href
      ? html`<a class="${/^"http/.test(text) ? 'url' : 'key'}" href="${href}" rel="nofollow">${text}</a>`
      : html`<span class="${typeof value}">${text}</span>`;
  }
}

export function responseJson(page: PageContext, response: RestResponse): Html {
  if (response.data === undefined) return html`<p class="empty">${page.text('pageNoContent')}</p>`;
  return html`<div class="json" translate="no">${new JsonView(page, response).whole()}</div>`;
}
