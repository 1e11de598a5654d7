import { allowAny, define, field } from 'diptych';
import { afterAll, beforeAll } from 'vitest';
import type { Provider } from '../../src/models/metadata.js';
import type { ServerOptions } from '../../src/server/settings.js';
import { models } from '../fixtures/notebook/generated/models.js';
import { type ClientResponse, clientOf, type Parsed, type RestRequest } from '../support/client.js';
import { freshDatabase } from '../support/databases.js';
import { type OpenApi, openApi } from '../support/open-api.js';

const { serializer, createApi } = define(models);

export { serializer };
export const folderSerializer = serializer('Folder', { fields: ['code', 'label'] });
export const noteSerializer = serializer('Note', {
  fields: { id: true, text: { trim: false }, amount: true, rank: true, folder: true },
});
export const renamedNoteSerializer = serializer('Note', { fields: { id: true, body: field.from('text') } });
export const slotSerializer = serializer('Slot', { fields: ['shelf', 'place'] });

type NotebookApi = ReturnType<typeof createApi>;
type Opened = OpenApi<Awaited<ReturnType<NotebookApi['open']>>>;

/** An API that anyone may write to. */
export function notebookApi(options: Parameters<typeof createApi>[0] = {}): NotebookApi {
  return createApi({ permissions: [allowAny], ...options });
}

type JsonResponse = ClientResponse & { readonly json: Parsed };

/** Sends `POST /path`, or a bare path or link as a GET. */
export async function ask(origin: string, line: string, request?: RestRequest): Promise<JsonResponse> {
  const [, method = 'GET', target = ''] = /^(?:([A-Z]+) )?(.*)$/.exec(line) ?? [];
  const response = await clientOf(origin).rest(method, target, request);
  return { ...response, json: response.body };
}

export interface Served {
  readonly url: string;
  readonly service: Opened['service'];
  ask(line: string, request?: RestRequest): Promise<JsonResponse>;
}

/** Serves an API on a fresh database for the enclosing suite. */
export function serve(api: NotebookApi, provider: Provider = 'sqlite', settings: ServerOptions = {}): Served {
  let opened: Opened;
  let drop: () => Promise<void>;
  beforeAll(async () => {
    const database = await freshDatabase(provider, 'notebook');
    drop = database.drop;
    opened = await openApi(api, database.url, { logLevel: 'silent', ...settings });
  });
  afterAll(async () => {
    await opened.close();
    await drop();
  });
  return {
    get url() {
      return opened.url;
    },
    get service() {
      return opened.service;
    },
    ask: (line, request) => ask(opened.url, line, request),
  };
}
