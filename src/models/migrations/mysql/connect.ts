import type { ConnectionConfig } from 'mariadb';

/** The driver's settings for a URL as Prisma spells it. */
export function mysqlConfig(url: string): ConnectionConfig {
  const { hostname, port, username, password, pathname, searchParams } = new URL(url);
  return {
    host: hostname.replace(/^\[|\]$/g, ''),
    port: port ? Number(port) : 3306,
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
    database: decodeURIComponent(pathname.slice(1)) || undefined,
    socketPath: searchParams.get('socket') ?? undefined,
  };
}
