import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { jwtAuthentication, modelViewSet } from 'diptych';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { afterAll, expect, it, vi } from 'vitest';
import { openWorkshop, serializer } from '../support/workshop.js';

const { publicKey, privateKey } = await generateKeyPair('ES256');
const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] });
const token = await new SignJWT({ sub: '1' })
  .setProtectedHeader({ alg: 'ES256' })
  .setExpirationTime('1h')
  .sign(privateKey);
const redirects: Record<string, string> = {
  '/old': '/moved',
  '/moved': 'keys',
  '/loop': '/loop',
  '/inline': `data:,${keys}`,
};

const issuer = createServer(({ url = '' }, res) => {
  const [path = ''] = url.split('?');
  if (redirects[path]) res.writeHead(302, { location: redirects[path] }).end();
  else if (path === '/cut') res.destroy();
  else res.writeHead(path === '/gone' ? 404 : 200).end(path === '/keys' ? keys : '<html>');
});
await once(issuer.listen(0, '127.0.0.1'), 'listening');
const origin = `http://127.0.0.1:${(issuer.address() as AddressInfo).port}`;
afterAll(() => issuer.close().closeAllConnections());

/** The status on REST and on GraphQL, and the details of each warning. */
async function askWithKeysAt(path: string): Promise<{ statuses: number[]; warnings: object[] }> {
  const logger = { error: vi.fn(), warn: vi.fn(), info: vi.fn() };
  const authenticators = [jwtAuthentication({ jwksUrl: `${origin}${path}?key=hush` })];
  const skills = modelViewSet(serializer('Skill', { fields: ['id'] }));
  const app = await openWorkshop('sqlite', { skills }, { authenticators, logger });
  const request = { headers: { authorization: `Bearer ${token}` } };
  const { status } = await app.rest('GET', '/api/skills/', request);
  const { errors } = await app.graphql('{ skills { totalCount } }', {}, request);
  return {
    statuses: [status, errors?.[0].extensions.status ?? 200],
    warnings: logger.warn.mock.calls.map(([details]) => details),
  };
}

it('follows redirects to the key set', async () => {
  expect(await askWithKeysAt('/old')).toEqual({ statuses: [200, 200], warnings: [] });
});

it.each([
  ['/gone', /status 404/],
  ['/loop', /more than 5 times/],
  ['/inline', /not HTTPS/],
  ['/page', /parse/],
  ['/cut', /fetch failed/],
])('gives a 503 for a key set at %s, and logs why', async (path, reason) => {
  const warning = { jwksUrl: origin + path, err: { message: expect.stringMatching(reason) } };
  expect(await askWithKeysAt(path)).toMatchObject({ statuses: [503, 503], warnings: [warning, warning] });
});
