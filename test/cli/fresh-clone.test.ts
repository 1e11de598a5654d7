import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Application, getJson } from '../support/application.js';
import { checkedInFiles } from '../support/package.js';
import { startProcess } from '../support/process.js';
import { projectRoot } from '../support/services.js';

it('serves from `npm start` alone, keeps its data, and leaves git clean', { timeout: 300_000 }, async () => {
  const clone = new Application();
  for (const name of await checkedInFiles()) cpSync(join(projectRoot, name), clone.path(name));
  await clone.must('git', ['init', '--quiet']);
  await clone.must('git', ['add', '.']);

  const start = async (): Promise<{ output: string; books: unknown }> => {
    const env = { NODE_ENV: 'production', npm_config_prefer_offline: 'true' };
    const server = await startProcess('npm', ['start'], clone.folder, env);
    const books = await getJson(server, '/api/books/?fields=id,name,create_time').finally(() => server.stop());
    return { output: server.output(), books };
  };
  const first = await start();
  const second = await start();

  expect(first.books).toMatchObject({ results: { length: 20 } });
  expect(second.books).toMatchObject({ results: (first.books as { results: unknown }).results });
  expect(first.output).toMatch(/Installing.*Generating.*Applying/s);
  expect(second.output).not.toMatch(/Installing|Generating|Applying/);
  expect(await clone.must('git', ['ls-files', '--modified', '--others', '--exclude-standard'])).toBe('');
});
