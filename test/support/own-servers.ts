// Servers that a test starts for itself, on free loopback ports.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { freePort } from './ports.js';
import { initdbPath, mariadbdPath, opensslPath, pgbouncerPath } from './services.js';

export interface OwnServer {
  readonly url: string;
  stop(): Promise<void>;
}

interface Home {
  readonly cwd: string;
  readonly uid?: number;
  readonly gid?: number;
}

/** A folder and the user to run in it, as neither server runs as root. */
function home(): Home {
  if (process.getuid?.() !== 0) return { cwd: mkdtempSync(join(tmpdir(), 'diptych-server-')) };
  // Root's own temporary folder may be closed to others.
  const cwd = mkdtempSync('/tmp/diptych-server-');
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'nobody']))) as [number, number];
  chownSync(cwd, uid, gid);
  return { cwd, uid, gid };
}

/** Resolves, once the server has logged `ready`, to the function that stops it. */
function start(command: string, args: string[], options: Home, ready: RegExp): Promise<() => Promise<void>> {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] });
  const kill = (): boolean => child.kill('SIGQUIT');
  process.once('exit', kill);
  const closed = once(child, 'close').finally(() => {
    process.off('exit', kill);
    rmSync(options.cwd, { recursive: true, force: true });
  });
  let log = '';
  return new Promise((resolve, reject) => {
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      log += text;
      if (!ready.test(log)) return;
      resolve(async () => {
        kill();
        await closed;
      });
    });
    closed.then(() => reject(new Error(`${command} ended:\n${log}`)), reject);
  });
}

/** A PgBouncer in transaction mode. Its URL leads to the same database, and ends in no parameters. */
export async function startPgBouncer(databaseUrl: string, settings: Record<string, number> = {}): Promise<OwnServer> {
  const url = new URL(databaseUrl);
  const options = home();
  const port = await freePort();
  const login = { host: url.hostname, port: url.port || '5432', user: url.username, password: url.password };
  const target = Object.entries(login).flatMap(([name, value]) =>
    value ? [`${name}='${decodeURIComponent(value)}'`] : [],
  );
  const own = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'any',
    pool_mode: 'transaction',
  };
  const lines = Object.entries({ ...own, ...settings }).map(([name, value]) => `${name} = ${value}`);
  const text = ['[databases]', `* = ${target.join(' ')}`, '[pgbouncer]', ...lines, ''].join('\n');
  writeFileSync(join(options.cwd, 'pgbouncer.ini'), text, { mode: 0o644 });
  const stop = await start(pgbouncerPath as string, ['pgbouncer.ini'], options, /process up/);
  return { url: Object.assign(url, { host: `127.0.0.1:${port}`, search: '' }).href, stop };
}

/** An empty PostgreSQL server in hot standby, which `select pg_promote()` ends. */
export async function startStandby(): Promise<OwnServer> {
  const options = home();
  const port = await freePort();
  const initdb = initdbPath as string;
  execFileSync(initdb, ['-D', 'data', '-U', 'test', '-A', 'trust', '--no-locale', '--no-sync'], options);
  writeFileSync(join(options.cwd, 'data', 'standby.signal'), '', { mode: 0o644 });
  const args = ['-D', 'data', '-p', String(port), '-h', '127.0.0.1', '-k', '', '-F'];
  const stop = await start(join(dirname(initdb), 'postgres'), args, options, /ready to accept read.only connections/);
  return { url: `postgresql://test@127.0.0.1:${port}/postgres`, stop };
}

/** An empty MariaDB that lets anyone in. It offers TLS with `certificate`, a self-signed one for `localhost`. */
export async function startMariadb(settings: readonly string[]): Promise<OwnServer & { readonly certificate: string }> {
  const options = home();
  const port = await freePort();
  const [key, certificate] = ['key.pem', 'certificate.pem'].map((name) => join(options.cwd, name)) as [string, string];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost'.split(' ');
  execFileSync(opensslPath as string, [...request, '-keyout', key, '-out', certificate], {
    ...options,
    stdio: 'ignore',
  });
  const own = [
    `datadir=${options.cwd}`,
    `port=${port}`,
    'bind-address=127.0.0.1',
    'socket=socket',
    'skip-grant-tables',
  ];
  const quick = ['innodb-log-file-size=8M', 'innodb-flush-log-at-trx-commit=0'];
  const all = ['no-defaults', ...own, ...quick, `ssl-key=${key}`, `ssl-cert=${certificate}`, ...settings];
  const args = all.map((setting) => `--${setting}`);
  const stop = await start(mariadbdPath as string, args, options, /ready for connections/);
  return { url: `mysql://root@127.0.0.1:${port}`, certificate, stop };
}
