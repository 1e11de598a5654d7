import type { Service } from '../../src/server/service.js';
import type { ServerOptions } from '../../src/server/settings.js';
import { type Client, clientOf } from './client.js';
import { temporaryFolder } from './services.js';

type AnyService = Pick<Service, 'db' | 'runtime' | 'listen' | 'close'>;

export interface OpenApi<Opened extends AnyService = Service> extends Client {
  readonly service: Opened;
  readonly db: Opened['db'];
  readonly databaseUrl: string;
  /** The SQL that ran while `work` did, `BEGIN` and `COMMIT` included. */
  statements(work: () => Promise<unknown>): Promise<string[]>;
  close(): Promise<void>;
}

/** Any API in this process, on a free loopback port, with throttles off and only errors logged. */
export async function openApi<Opened extends AnyService>(
  api: { open(settings: ServerOptions): Promise<Opened> },
  databaseUrl: string,
  settings: ServerOptions = {},
): Promise<OpenApi<Opened>> {
  const defaults: ServerOptions = { databaseUrl, throttle: false, logLevel: 'error', mediaRoot: temporaryFolder() };
  const service = await api.open({ ...defaults, ...settings });
  async function statements(work: () => Promise<unknown>): Promise<string[]> {
    const seen: string[] = [];
    const stop = service.runtime.database.onStatement((sql) => seen.push(sql));
    await work().finally(stop);
    return seen;
  }
  const client = clientOf(await service.listen(0, '127.0.0.1'));
  return { ...client, service, db: service.db, databaseUrl, statements, close: () => service.close() };
}
