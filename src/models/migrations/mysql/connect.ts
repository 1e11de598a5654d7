import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import type { ConnectionOptions } from 'node:tls';
import type { ConnectionConfig } from 'mariadb';
import { StartupError } from '../../../errors/startup.js';

/** How much of the server's certificate is checked. */
type Trust = 'plain' | 'anyone' | 'authority' | 'identity';

const sslModes: Readonly<Record<string, Trust>> = {
  disabled: 'plain',
  required: 'anyone',
  verify_ca: 'authority',
  verify_identity: 'identity',
};

/** Prisma's parameter, its adapter's, and the one that MySQL's own clients and hosting services use. */
const trustParameters: Readonly<Record<string, Readonly<Record<string, Trust>>>> = {
  sslaccept: { strict: 'identity', accept_invalid_certs: 'anyone' },
  'ssl-mode': sslModes,
  sslmode: sslModes,
  ssl: { true: 'identity', false: 'plain' },
};

const fileParameters = ['sslcert', 'ssl-ca', 'sslidentity'];
const tlsParameters = [...Object.keys(trustParameters), ...fileParameters, 'sslpassword'];

function trustOf(parameters: URLSearchParams): Trust {
  // One that is dropped would leave the connection less safe than its URL says.
  const unknown = [...parameters.keys()].find((name) => /^(ssl|tls)/i.test(name) && !tlsParameters.includes(name));
  if (unknown) throw new StartupError(`The database URL has "${unknown}". Set TLS with ${tlsParameters.join(', ')}.`);
  for (const [name, values] of Object.entries(trustParameters)) {
    const value = parameters.get(name)?.toLowerCase();
    if (value === undefined) continue;
    if (Object.hasOwn(values, value)) return values[value] as Trust;
    throw new StartupError(`"${name}" in the database URL must be one of ${Object.keys(values).join(', ')}.`);
  }
  return fileParameters.some((name) => parameters.has(name)) ? 'identity' : 'plain';
}

function fileOf(parameters: URLSearchParams, name: string): Buffer | undefined {
  const path = parameters.get(name);
  if (!path) return undefined;
  // Prisma looks in its own folder.
  for (const candidate of [path, `prisma/${path}`]) {
    try {
      return readFileSync(candidate);
    } catch {}
  }
  throw new StartupError(`The file ${path}, which "${name}" in the database URL names, cannot be read.`);
}

function tlsOf(parameters: URLSearchParams, host: string): ConnectionOptions | undefined {
  const trust = trustOf(parameters);
  if (trust === 'plain') return undefined;
  const ca = fileOf(parameters, 'sslcert') ?? fileOf(parameters, 'ssl-ca');
  return {
    host,
    servername: isIP(host) ? undefined : host,
    ca,
    pfx: fileOf(parameters, 'sslidentity'),
    passphrase: parameters.get('sslpassword') ?? undefined,
    rejectUnauthorized: trust !== 'anyone',
    ...(trust === 'authority' && { checkServerIdentity: () => undefined }),
  };
}

/** The driver's settings for a URL as Prisma spells it. */
export function mysqlConfig(url: string): ConnectionConfig {
  const { hostname, port, username, password, pathname, searchParams } = new URL(url);
  const host = hostname.replace(/^\[|\]$/g, '');
  const socketPath = (searchParams.get('socket') ?? searchParams.get('socketPath'))?.replace(/^\((.*)\)$/, '$1');
  const isLocal = socketPath !== undefined || /^(localhost|127(\.\d+){3}|::1)$/.test(host);
  return {
    host,
    port: port ? Number(port) : 3306,
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
    database: decodeURIComponent(pathname.slice(1)) || undefined,
    socketPath,
    ssl: tlsOf(searchParams, host) as ConnectionConfig['ssl'],
    // Without TLS, MySQL 8 takes a password only under its public key, which someone on the way could replace.
    allowPublicKeyRetrieval: isLocal || searchParams.get('allowPublicKeyRetrieval') === 'true',
  };
}
