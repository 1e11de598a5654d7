import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A loopback TCP proxy in front of a test service, with which a test stages an outage. */
export interface OutageProxy {
  /** The service's URL, by way of the proxy. */
  readonly url: string;
  /** Cuts every connection and refuses new ones, as a stopped server does. */
  refuse(): Promise<void>;
  /** Keeps connections open but passes nothing on, as a lost network does. */
  hang(): void;
  /** Serves new connections again. Those that hung stay dead. */
  restore(): Promise<void>;
}

const defaultPorts: Record<string, number> = { 'redis:': 6379, 'postgresql:': 5432, 'postgres:': 5432, 'mysql:': 3306 };

export async function startProxy(serviceUrl: string): Promise<OutageProxy> {
  const target = new URL(serviceUrl);
  const clients = new Set<Socket>();
  const upstreams = new Map<Socket, Socket>();
  let hanging = false;
  const server = createServer({ noDelay: true }, (client) => {
    clients.add(client);
    client.on('error', () => client.destroy()).on('close', () => clients.delete(client));
    if (hanging) return void client.resume();
    const upstream = connect(Number(target.port) || (defaultPorts[target.protocol] as number), target.hostname);
    upstreams.set(upstream.setNoDelay(), client);
    upstream.on('error', () => client.destroy()).on('close', () => upstreams.delete(upstream));
    client.on('close', () => upstream.destroy());
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const url = new URL(serviceUrl);
  url.host = `127.0.0.1:${port}`;
  return {
    url: url.href,
    async refuse(): Promise<void> {
      const closed = new Promise((resolve) => server.close(resolve));
      for (const client of clients) client.destroy();
      await closed;
    },
    hang(): void {
      hanging = true;
      for (const [upstream, client] of upstreams) {
        upstream.unpipe(client);
        client.unpipe(upstream).resume();
      }
    },
    async restore(): Promise<void> {
      hanging = false;
      if (!server.listening) await once(server.listen(port, '127.0.0.1'), 'listening');
    },
  };
}
