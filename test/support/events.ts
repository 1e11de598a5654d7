import type { Parsed } from './client.js';

export interface EventStream {
  /** The `data` of each event so far. */
  readonly events: Parsed[];
  /** Resolves when the server ends the stream, and rejects when the connection breaks instead. */
  readonly ended: Promise<void>;
  close(): void;
}

/** Opens a server-sent stream, and returns once the server is listening for changes. */
export async function openStream(url: string, init: RequestInit = {}): Promise<EventStream> {
  const controller = new AbortController();
  const headers = { Accept: 'text/event-stream', ...init.headers };
  const { body, status } = await fetch(url, { ...init, headers, signal: controller.signal });
  if (status !== 200 || !body) throw new Error(`The stream at ${url} returned ${status}.`);
  const events: Parsed[] = [];
  async function read(chunks: AsyncIterable<string>): Promise<void> {
    let rest = '';
    for await (const chunk of chunks) {
      const lines = (rest + chunk).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines) if (/^data: ?\S/.test(line)) events.push(JSON.parse(line.slice('data:'.length)));
    }
  }
  const ended = read(body.pipeThrough(new TextDecoderStream()));
  ended.catch(() => undefined);
  return { events, ended, close: () => controller.abort() };
}

export function subscribe(url: string, query: string): Promise<EventStream> {
  const headers = { 'Content-Type': 'application/json' };
  return openStream(`${url}/graphql`, { method: 'POST', headers, body: JSON.stringify({ query }) });
}
