import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inject } from 'vitest';
import { withFileLock } from '../../src/models/file-lock.js';
import { cleanEnvironment, commandPath, type Environment, type ServerProcess, startProcess } from './process.js';
import { projectRoot, temporaryFolder } from './services.js';

export interface Outcome {
  readonly code: number;
  /** Both streams. */
  readonly output: string;
}

/** A folder outside the checkout, worked in as a user would. */
export class Application {
  constructor(readonly folder: string = temporaryFolder()) {}

  path(name: string): string {
    return join(this.folder, name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), 'utf8');
  }

  write(name: string, contents: string | Buffer): void {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), contents);
  }

  edit(name: string, from: string | RegExp, to: string): void {
    const edited = this.read(name).replace(from, to);
    if (edited === this.read(name)) throw new Error(`${name} has no ${from}.`);
    this.write(name, edited);
  }

  run(command: string, args: string[], env: Environment = {}): Promise<Outcome> {
    const options = { cwd: this.folder, env: cleanEnvironment({ npm_config_prefer_offline: 'true', ...env }) };
    return new Promise((resolve) => {
      execFile(command, args, options, (error, stdout, stderr) =>
        resolve({ code: error ? Number(error.code) || 1 : 0, output: stderr + stdout }),
      );
    });
  }

  /** Returns the output, and throws it when the command fails. */
  async must(command: string, args: string[], env?: Environment): Promise<string> {
    const { code, output } = await this.run(command, args, env);
    if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}:\n${output}`);
    return output;
  }

  diptych(args: string[], env?: Environment): Promise<Outcome> {
    return this.run(process.execPath, [commandPath, ...args], env);
  }

  mustDiptych(...args: string[]): Promise<string> {
    return this.must(process.execPath, [commandPath, ...args]);
  }

  serve(env: Environment = {}, ...flags: string[]): Promise<ServerProcess> {
    return startProcess(process.execPath, [commandPath, 'serve', ...flags], this.folder, env);
  }

  async typeCheck(): Promise<Outcome> {
    await buildPackage();
    return this.run(process.execPath, [join(projectRoot, 'node_modules', 'typescript', 'bin', 'tsc')]);
  }
}

/** Adds the type declarations to dist/, once for the whole run. */
export function buildPackage(): Promise<void> {
  const built = join(inject('run').folder, 'built');
  return withFileLock(`${built}.lock`, async () => {
    if (existsSync(built)) return;
    await new Application(projectRoot).must(process.execPath, ['scripts/build.js']);
    writeFileSync(built, '');
  });
}

/** A folder with a package.json, whose packages are links into this checkout: an install takes too long for each test. */
export function linkedApplication(): Application {
  const application = new Application();
  application.write('package.json', '{ "name": "app", "type": "commonjs" }\n');
  mkdirSync(application.path('node_modules'));
  symlinkSync(projectRoot, application.path('node_modules/diptych'), 'junction');
  for (const name of ['@prisma', '@types']) {
    symlinkSync(join(projectRoot, 'node_modules', name), application.path(`node_modules/${name}`), 'junction');
  }
  return application;
}

/** A copy of one of `examples/`, without what running it in place leaves behind. */
export function exampleApplication(name: string): Application {
  const application = linkedApplication();
  const isLocal = (path: string): boolean => ['node_modules', 'generated', 'data', '.env'].includes(basename(path));
  cpSync(join(projectRoot, 'examples', name), application.folder, {
    recursive: true,
    filter: (path) => !isLocal(path),
  });
  return application;
}

export async function getJson<Body = Record<string, unknown>>(server: ServerProcess, path: string): Promise<Body> {
  const response = await fetch(server.url + path);
  if (!response.ok) throw new Error(`GET ${path} returned ${response.status}: ${await response.text()}`);
  return (await response.json()) as Body;
}

export function postJson(server: ServerProcess, path: string, body: unknown, headers: object = {}): Promise<Response> {
  const init = { method: 'POST', headers: { 'content-type': 'application/json', ...headers } };
  return fetch(server.url + path, { ...init, body: JSON.stringify(body) });
}

export async function askGraphql(server: ServerProcess, query: string): Promise<{ data?: unknown; errors?: unknown }> {
  return (await postJson(server, '/graphql', { query })).json();
}
