import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { isAuthenticated, modelViewSet } from 'diptych';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { folderSerializer, notebookApi, noteSerializer, type Served, serve, slotSerializer } from './notebook.js';

interface Stream {
  readonly response: IncomingMessage;
  /** The next line that is not blank, or undefined at the end. */
  line(): Promise<string | undefined>;
}

function notebook(): ReturnType<typeof notebookApi> {
  return notebookApi()
    .register('folders', modelViewSet(folderSerializer))
    .register('notes', modelViewSet(noteSerializer, { parents: { folders: 'folder' } }))
    .register('slots', modelViewSet(slotSerializer, { permissions: [isAuthenticated] }));
}

async function connect(url: string, accept = 'text/event-stream'): Promise<IncomingMessage> {
  const [response] = await once(get(url, { headers: { accept }, agent: false }), 'response');
  onTestFinished(() => void response.destroy());
  return response.on('error', () => {});
}

async function subscribe(url: string, accept?: string): Promise<Stream> {
  const response = await connect(url, accept);
  const lines = createInterface(response)
    .on('error', () => {})
    [Symbol.asyncIterator]();
  const line = async (): Promise<string | undefined> => {
    const { value } = await lines.next();
    return value === '' ? line() : value;
  };
  expect(await line()).toBe(': listening');
  return { response, line };
}

/** Counts the subscriptions that are open from now on. */
function countSubscribers({ service: { runtime } }: Served): () => number {
  const open = new Set<unknown>();
  const original = runtime.changes.subscribe.bind(runtime.changes);
  vi.spyOn(runtime.changes, 'subscribe').mockImplementation((onChanges, onEnd) => {
    const unsubscribe = original(onChanges, onEnd);
    open.add(unsubscribe);
    return () => {
      open.delete(unsubscribe);
      unsubscribe();
    };
  });
  return () => open.size;
}

afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

describe('the event stream', () => {
  const app = serve(notebook());

  it.each(['text/event-stream', 'application/json', 'text/html'])('opens at once for Accept: %s', async (accept) => {
    const { headers } = (await subscribe(`${app.url}/api/notes/events/`, accept)).response;
    expect([headers['content-type'], headers.etag]).toEqual(['text/event-stream; charset=utf-8', undefined]);
  });

  it('sends each change, narrowed by ?fields=', async () => {
    const { line } = await subscribe(`${app.url}/api/notes/events/?fields=text`);
    const { id } = (await app.ask('POST /api/notes/', { json: { text: 'two\nlines' } })).json;
    expect(await line()).toBe(`data: {"action":"created","id":${id},"node":{"text":"two\\nlines"}}`);
    await app.ask(`DELETE /api/notes/${id}/`);
    expect(await line()).toBe(`data: {"action":"deleted","id":${id},"node":null}`);
  });

  it("keeps to a parent's rows on a nested route", async () => {
    await app.ask('POST /api/folders/', { json: { code: 'f' } });
    const { line } = await subscribe(`${app.url}/api/folders/f/notes/events/?fields=text`);
    await app.ask('POST /api/notes/', { json: { text: 'loose' } });
    await app.ask('POST /api/notes/', { json: { text: 'filed', folder: 'f' } });
    expect(await line()).toContain('"filed"');
  });

  it('refuses in JSON', async () => {
    const headers = { accept: 'text/event-stream' };
    expect((await app.ask('/api/slots/events/', { headers })).json).toEqual({ detail: expect.any(String) });
    expect((await app.ask('/api/notes/events/?fields=nothing', { headers })).status).toBe(400);
  });

  it('stops listening when the client leaves, and after a HEAD', async () => {
    const subscribers = countSubscribers(app);
    const { response } = await subscribe(`${app.url}/api/notes/events/`);
    expect((await app.ask('HEAD /api/notes/events/')).status).toBe(200);
    expect(subscribers()).toBe(1);
    response.destroy();
    await expect.poll(subscribers).toBe(0);
  });

  it('sends a comment while nothing happens', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const { line } = await subscribe(`${app.url}/api/notes/events/`);
    vi.advanceTimersByTime(15_000);
    expect(await line()).toBe(':');
  });
});

describe('a subscriber that reads nothing', () => {
  const app = serve(notebook());

  it('is dropped once the connection is full', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const subscribers = countSubscribers(app);
    await connect(`${app.url}/api/folders/events/`);
    for (let count = 0; subscribers() > 0 && count < 100; count++) {
      await app.ask('POST /api/folders/', { json: { code: `f${count}`, label: 'x'.repeat(1_000_000) } });
      vi.advanceTimersByTime(15_000);
    }
    expect(subscribers()).toBe(0);
  });
});

describe('closing the service', () => {
  const app = serve(notebook());

  it('ends its streams', async () => {
    const { line } = await subscribe(`${app.url}/api/notes/events/`);
    await app.service.close();
    expect(await line()).toBeUndefined();
  });
});
