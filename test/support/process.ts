import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { projectRoot, temporaryFolder } from './services.js';

export type Environment = Record<string, string | undefined>;

export interface ServerProcess {
  readonly url: string;
  readonly pid: number;
  /** All that it has printed, on both streams. */
  output(): string;
  /** Returns the exit code, or null when the signal ended it. */
  stop(signal?: NodeJS.Signals): Promise<number | null>;
}

/** The `diptych` command as built from this checkout. */
export const commandPath = join(projectRoot, 'dist', 'cli', 'main.js');

/** The developer's own settings must not reach a process under test. */
export function cleanEnvironment(env: Environment = {}): Environment {
  const own = /^(DATABASE_URL|REDIS_URL|PORT|HOST|NODE_ENV|VITEST.*|npm_(?!config_).*|npm_config_local_prefix)$/;
  return { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name))), ...env };
}

/** Starts a server and waits for its address. Rejects with the output when it exits first. */
export function startProcess(command: string, args: string[], cwd: string, env: Environment): Promise<ServerProcess> {
  const child = spawn(command, args, { cwd, env: cleanEnvironment({ PORT: '0', ...env }), stdio: 'pipe' });
  const kill = (): boolean => child.kill('SIGKILL');
  process.once('exit', kill);
  const closed = once(child, 'close').finally(() => process.off('exit', kill));
  const stop = async (signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> => {
    child.kill(signal);
    return (await closed)[0];
  };
  let output = '';
  return new Promise((resolve, reject) => {
    const collect = (text: string): void => {
      output += text;
      const url = /REST +(http:\/\/[^/\s]+)\//.exec(text)?.[1];
      if (url) resolve({ url, pid: child.pid as number, output: () => output, stop });
    };
    child.stdout.setEncoding('utf8').on('data', collect);
    child.stderr.setEncoding('utf8').on('data', collect);
    closed.then(([code]) => reject(new Error(`The server exited with ${code}:\n${output}`)), reject);
  });
}

/** The bookstore as a real process on a free loopback port. Without `DATABASE_URL` it gets a new SQLite file. */
export function startServer(env: Environment = {}): Promise<ServerProcess> {
  const folder = temporaryFolder();
  const defaults = { DATABASE_URL: `file:${join(folder, 'bookstore.db')}`, MEDIA_ROOT: join(folder, 'media') };
  return startProcess(process.execPath, [commandPath, 'serve'], projectRoot, { ...defaults, ...env });
}
