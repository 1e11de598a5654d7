import { mkdirSync, symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { linkedApplication } from '../support/application.js';
import { emptyDatabase, runSql } from '../support/databases.js';
import { codeBlocks } from '../support/markdown.js';
import { commandPath, type ServerProcess } from '../support/process.js';
import { hasPostgres } from '../support/services.js';

it('works step by step in a Prisma 7 project of ES modules, and type-checks', { timeout: 120_000 }, async (test) => {
  const provider = hasPostgres ? 'postgresql' : 'sqlite';
  const { url } = await emptyDatabase(provider);
  await runSql(
    url,
    `create table "Garden" (id integer primary key, "fullName" text not null, "gateCode" text, "apiToken" text);
    create table "Plant" (id integer primary key, species text not null, "gardenId" integer not null);
    insert into "Garden" values (1, 'Walled garden', '1234', 'hush'); insert into "Plant" values (1, 'Quince', 1);`,
  );
  const app = linkedApplication();
  mkdirSync(app.path('node_modules/.bin'));
  symlinkSync(commandPath, app.path('node_modules/.bin/diptych'));
  const compilerOptions = { module: 'preserve', strict: true, skipLibCheck: true, noEmit: true, types: ['node'] };
  app.write('package.json', '{ "type": "module", "dependencies": { "diptych": "*" } }');
  app.write(
    'tsconfig.json',
    JSON.stringify({
      compilerOptions: { ...compilerOptions, paths: { '@/*': ['./src/*'] } },
      exclude: ['prisma.config.ts'],
    }),
  );
  app.write('.env', `GARDEN_URL="${url}"\n`);
  app.write(
    'prisma.config.ts',
    `import { defineConfig, env } from 'prisma/config';
    export default defineConfig({ schema: 'db', datasource: { url: env('GARDEN_URL') } });`,
  );
  app.write('db/main.prisma', `datasource db {\n  provider = "${provider}"\n}\n`);

  let server: ServerProcess | undefined;
  let output = '';
  let responses = 0;
  test.onTestFinished(async () => void (await server?.stop()));
  for (const { language, code, line } of codeBlocks('docs/existing-projects.md')) {
    if (language === 'prisma') app.write('db/models.prisma', code);
    else if (language === 'ts') app.write(/^\/\/ (\S+)/.exec(code)?.[1] as string, code);
    else if (language === 'json') {
      expect(JSON.parse(output), `line ${line}`).toEqual(JSON.parse(code));
      responses++;
    } else {
      for (const command of code.trim().split('\n')) {
        if (command === 'npx diptych serve') {
          await server?.stop();
          server = await app.serve();
        } else {
          const script = command.replace('curl', 'curl -sS').replace('localhost:4000', server?.url ?? '');
          output = await app.must('bash', ['-ec', script]);
        }
      }
    }
  }
  expect(responses).toBe(2);
  expect(app.read('schema/index.ts')).toContain('camelCase: true');
  expect(await app.typeCheck()).toEqual({ code: 0, output: '' });
});
