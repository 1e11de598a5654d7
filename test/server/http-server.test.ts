import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { defaultLimits } from '../../src/errors/limits.js';
import { Messages } from '../../src/errors/message.js';
import { createHttpServer, listenOn } from '../../src/server/http-server.js';

it('drops a client that does not read its response', async () => {
  const runtime = { limits: { ...defaultLimits, requestMs: 100 }, messages: new Messages() };
  const server = createHttpServer((_request, response) => response.end(Buffer.alloc(50_000_000)), runtime);
  const { port } = new URL(await listenOn(server, 0, '127.0.0.1'));
  const client = connect(Number(port), '127.0.0.1').pause();
  onTestFinished(() => {
    client.destroy();
    server.close();
  });
  client.write('GET / HTTP/1.1\r\nHost: shop\r\n\r\n');
  const [{ socket }, response] = (await once(server, 'request')) as [
    { socket: { destroyed: boolean } },
    ServerResponse,
  ];
  await once(response, 'close');
  expect(socket.destroyed).toBe(true);
});
