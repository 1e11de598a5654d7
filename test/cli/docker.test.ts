import { cpSync, readdirSync, readFileSync, renameSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Application, getJson } from '../support/application.js';
import { checkedInFiles } from '../support/package.js';
import { startProcess } from '../support/process.js';
import { projectRoot } from '../support/services.js';

interface Image {
  readonly app: Application;
  /** The last of each instruction that is not a step of the build. */
  readonly config: Map<string, string>;
}

async function copyFromContext(sources: string[], target: string, app: Application): Promise<void> {
  for (const name of await checkedInFiles()) {
    const source = sources.find((each) => name === each || name.startsWith(`${each}/`));
    if (source)
      cpSync(join(projectRoot, name), app.path(join(target, name === source ? name : name.slice(source.length))));
  }
}

/** Follows the Dockerfile with a folder for each stage, in place of an engine. */
async function build(): Promise<Image> {
  const text = readFileSync(join(projectRoot, 'docker', 'Dockerfile'), 'utf8');
  const stages: Image[] = [];
  for (const [, instruction = '', rest = ''] of text.matchAll(/^([A-Z]+) (.*)$/gm)) {
    if (instruction === 'FROM') stages.push({ app: new Application(), config: new Map() });
    const { app, config } = stages.at(-1) as Image;
    const words = rest.split(' ');
    const target = words.at(-1) as string;
    if (instruction === 'RUN') {
      const { uid, gid } = userInfo();
      await app.must('sh', ['-c', rest.replace('-o node -g node', `-o ${uid} -g ${gid}`)]);
    } else if (instruction === 'COPY' && words[0] === '--from=build') {
      renameSync(stages[0]?.app.path(words[1]?.replace('/app/', '') as string) as string, app.path(target));
    } else if (instruction === 'COPY') {
      await copyFromContext(words.slice(0, -1), target, app);
    } else {
      config.set(instruction, rest);
    }
  }
  return stages.at(-1) as Image;
}

function commandOf(instruction = ''): [string, string[]] {
  const [command, ...args] = JSON.parse(instruction.slice(instruction.indexOf('[')));
  return [command, args];
}

it("builds and starts by the Dockerfile's own commands", { timeout: 300_000 }, async ({ onTestFinished }) => {
  const { app, config } = await build();
  expect(config.get('USER')).toBe('node');
  expect(readdirSync(app.folder).sort()).toEqual(['build', 'data']);
  expect(readdirSync(app.path('build/node_modules')).sort()).toEqual(['@libsql', '@neon-rs', 'detect-libc', 'libsql']);

  const env = Object.fromEntries((config.get('ENV') ?? '').split(' ').map((pair) => pair.split('=')));
  const server = await startProcess(...commandOf(config.get('CMD')), app.folder, {
    ...env,
    HOST: '127.0.0.1',
    PORT: '0',
    MOUNT_PATH: '/shop/',
  });
  onTestFinished(async () => void (await server.stop()));
  const healthCheck = async (MOUNT_PATH = '/shop/'): Promise<number> =>
    (await app.run(...commandOf(config.get('HEALTHCHECK')), { PORT: new URL(server.url).port, MOUNT_PATH })).code;

  expect(server.output()).not.toContain('Generating');
  expect(await getJson(server, '/shop/api/books/1/')).toMatchObject({ id: 1 });
  expect(await healthCheck()).toBe(0);
  expect(await healthCheck('')).toBe(1);
  expect(await server.stop()).toBe(0);
  expect(await healthCheck()).toBe(1);
});
