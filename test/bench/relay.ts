// A TCP relay that holds data for a millisecond each way, as between two zones of a cloud.
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

const DELAY_MS = 1;

function forward(from: Socket, to: Socket): void {
  from.setNoDelay();
  from.on('data', (data) => setTimeout(() => to.write(data), DELAY_MS));
  from.on('close', () => setTimeout(() => to.destroy(), DELAY_MS));
  from.on('error', () => undefined);
}

/** Returns a URL that reaches the same database through a relay, which does not keep this process alive. */
export async function throughRelay(databaseUrl: string): Promise<string> {
  const url = new URL(databaseUrl);
  const [host, port] = [url.hostname, Number(url.port || 5432)];
  const relay = createServer((client) => {
    const server = connect(port, host);
    forward(client, server);
    forward(server, client);
  });
  await once(relay.listen(0, '127.0.0.1').unref(), 'listening');
  return Object.assign(url, { hostname: '127.0.0.1', port: String((relay.address() as AddressInfo).port) }).href;
}
