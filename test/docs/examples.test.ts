import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { Application } from '../support/application.js';
import { codeBlocks } from '../support/markdown.js';
import { projectRoot } from '../support/services.js';

const pages = ['.', 'docs'].flatMap((folder) =>
  readdirSync(join(projectRoot, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name)),
);

it("type-checks each ts block of the docs as a file in the bookstore's schema/, against the built package", async () => {
  const app = new Application();
  for (const name of ['schema', 'prisma']) cpSync(join(projectRoot, name), app.path(name), { recursive: true });
  symlinkSync(join(projectRoot, 'node_modules'), app.path('node_modules'), 'junction');
  const paths = {
    diptych: [join(projectRoot, 'dist/index.d.ts')],
    'diptych/testing': [join(projectRoot, 'dist/testing/index.d.ts')],
  };
  const tsconfig = { extends: join(projectRoot, 'tsconfig.json'), compilerOptions: { paths }, include: ['schema'] };
  app.write('tsconfig.json', JSON.stringify(tsconfig));
  app.write('package.json', '{ "type": "module" }');

  // These two pages show other applications, whose own tests check the types.
  const examples = pages
    .filter((page) => !['tutorial.md', 'multi-tenancy.md'].includes(basename(page)))
    .flatMap((page) => codeBlocks(page).map((block) => ({ ...block, page })))
    .filter(({ language }) => language === 'ts');
  // The blank lines make an error's line number that of the page.
  for (const { page, line, code } of examples)
    app.write(`schema/${basename(page)}-${line}.ts`, '\n'.repeat(line) + code);

  expect(examples.length).toBeGreaterThan(20);
  expect(await app.typeCheck()).toEqual({ code: 0, output: '' });
});

it('links only to files that exist', () => {
  const broken = pages.flatMap((page) => {
    const prose = readFileSync(join(projectRoot, page), 'utf8').replace(/```.*?```|`[^`\n]*`/gs, '');
    const targets = Array.from(prose.matchAll(/\]\((?!\w+:)([^)#]+)/g), (match) => match[1] as string);
    return targets
      .filter((target) => !existsSync(join(projectRoot, dirname(page), target)))
      .map((target) => `${page}: ${target}`);
  });
  expect(broken).toEqual([]);
});
