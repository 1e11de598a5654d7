import { expect, it } from 'vitest';
import { Application } from '../support/application.js';
import { codeBlocks } from '../support/markdown.js';
import { tarball } from '../support/package.js';
import { type ServerProcess, startProcess } from '../support/process.js';

it('works step by step, from an empty folder and the tarball', { timeout: 300_000 }, async ({ onTestFinished }) => {
  const app = new Application();
  const env = { DIPTYCH: await tarball(), npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
  let server: ServerProcess | undefined;
  let output = '';
  let responses = 0;
  onTestFinished(async () => void (await server?.stop()));

  for (const { language, code, line } of codeBlocks('docs/tutorial.md')) {
    const script = code.replaceAll('localhost:4000', server?.url ?? '');
    if (language === 'prisma') {
      app.write('prisma/schema.prisma', `${app.read('prisma/schema.prisma')}\n${code}`);
    } else if (language === 'ts') {
      app.write(/^\/\/ (\S+)/.exec(code)?.[1] as string, code);
    } else if (language === 'json') {
      expect(JSON.parse(output), `line ${line}`).toEqual(JSON.parse(code));
      responses++;
    } else if (code.includes('npm start')) {
      // With exec, the signal that ends the test reaches npm rather than the shell.
      server = await startProcess('bash', ['-ec', script.replace('npm start', 'exec npm start')], app.folder, env);
    } else {
      output = await app.must('bash', ['-ec', script], env);
    }
  }
  expect(responses).toBeGreaterThan(3);
});
