import { allowAny } from '../access/index.js';
import type { Json } from '../models/values.js';
import type { Registry, Version } from '../registry/compiled.js';
import type { Renderer, RestOptions, RestRequest, Route, ViewRoute } from './contracts.js';
import { docsPage } from './pages/index.js';
import { lastValue } from './query.js';
import { jsonRenderer } from './renderers/json.js';
import { apiView } from './views.js';

/** A link from the root keeps the format that the root was asked in, by suffix or by parameter. */
function listLink(request: RestRequest, { name }: Route): string {
  const [path = '', parameters] = request.reverse(name).split('?');
  const suffix = /\/(\.\w+)\/?$/.exec(request.ctx.path)?.[1];
  const format = lastValue(request.query, 'format');
  const query = new URLSearchParams(parameters);
  if (format) query.set('format', format);
  return (suffix ? path.replace(/\/?$/, suffix) : path) + (query.size > 0 ? `?${query}` : '');
}

const isEntry = ({ actions, resource }: Route): boolean =>
  actions.get('GET')?.name === (resource?.singleton ? 'retrieve' : 'list');

function listResources(request: RestRequest): Json {
  const lists = request.routes.filter((route) => !route.parent && isEntry(route));
  return Object.fromEntries(lists.map((route) => [route.resource?.name, listLink(request, route)]));
}

const referenceRenderer: Renderer = {
  format: 'html',
  mediaType: 'text/html',
  volatile: true,
  async render(response, request) {
    if (response.status === 200 && request.ctx.method !== 'OPTIONS') return docsPage(request, response.data ?? null);
    return { body: JSON.stringify(response.data), contentType: 'application/json; charset=utf-8' };
  },
};

function schemaViews(registry: Registry, options: RestOptions, views: readonly ViewRoute[]): ViewRoute[] {
  const documents = new Map<Version, Record<string, Json>>();

  async function get({ ctx, caller: { version } }: RestRequest): Promise<Json> {
    const { openApiDocument } = await import('./openapi/index.js');
    const document = documents.get(version) ?? openApiDocument(registry, version, options, views);
    documents.set(version, document);
    // A host may mount the API at several paths.
    return { ...document, servers: [{ url: ctx.state.mountPath || '/' }] };
  }

  const shownBy = (renderer: Renderer): ViewRoute['view'] =>
    apiView({ get, permissions: [allowAny], renderers: [renderer], negotiation: () => renderer });
  return [
    { path: '/openapi.json', name: 'openapi', view: shownBy(jsonRenderer) },
    { path: '/docs', name: 'docs', view: shownBy(referenceRenderer) },
  ];
}

/** The views that every API has unless its options say otherwise: the root, the OpenAPI document and its page. */
export function standardViews(registry: Registry, options: RestOptions, views: readonly ViewRoute[]): ViewRoute[] {
  const root = apiView({ name: 'Api Root', description: 'The lists of this API.', get: listResources });
  return [
    ...(options.apiRoot === false ? [] : [{ path: '/', name: 'api-root', view: root }]),
    ...(options.openApi === false ? [] : schemaViews(registry, options, views)),
  ];
}
