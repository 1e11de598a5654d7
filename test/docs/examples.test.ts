import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import * as diptych from '../../src/index.js';
import { sources } from '../architecture/sources.js';
import { Application, buildPackage } from '../support/application.js';
import { codeBlocks } from '../support/markdown.js';
import { projectRoot } from '../support/services.js';

const pages = ['.', 'docs'].flatMap((folder) =>
  readdirSync(join(projectRoot, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name)),
);

/** The file of an example application that a block quotes, as its first line names it. */
const quotedFile = (code: string): string | undefined => /^\/\/ (examples\/\S+)/.exec(code)?.[1];

// These pages show other applications, whose own tests check the types.
const pageExamples = pages
  .filter(
    (page) => !['tutorial.md', 'multi-tenancy.md', 'other-servers.md', 'existing-projects.md'].includes(basename(page)),
  )
  .flatMap((page) => codeBlocks(page).map((block) => ({ ...block, page })))
  .filter(({ language, code }) => language === 'ts' && !quotedFile(code))
  // The rest of that page is a front end, which test/clients checks.
  .filter(({ page, code }) => basename(page) !== 'clients.md' || code.startsWith('// schema/'));

const commentExamples = Object.entries(sources).flatMap(([path, text]) =>
  Array.from(text.matchAll(/\* ```ts\n(.*?)^ *\* ```$/gms), (match) => ({
    name: `${path.replaceAll('/', '-')}-${text.slice(0, match.index).split('\n').length}`,
    code: (match[1] as string).replace(/^ *\* ?/gm, ''),
  })),
);

const exportedTypes = Array.from(
  (sources['index.ts'] as string).matchAll(/\btype (?:\{ )?(\w+)/g),
  (match) => match[1],
);

/** An example in a doc comment states no imports, and may use these. */
const commentImports = `
  import { ${Object.keys(diptych)} } from 'diptych';
  import type { ${exportedTypes} } from 'diptych';
  import { testClient } from 'diptych/testing';
  import { models } from '../prisma/generated/models.js';
  import { authorSerializer } from './authors.js';
  import { createApi, policy, serializer } from './base.js';
  import { bookSerializer } from './books.js';
  import { commentSerializer } from './comments.js';
  import api from './index.js';
  declare const service: Awaited<ReturnType<typeof api.open>>;`;

it("type-checks the examples of the docs and of doc comments as files in the bookstore's schema/", async () => {
  await buildPackage();
  const app = new Application();
  symlinkSync(join(projectRoot, 'node_modules'), app.path('node_modules'), 'junction');
  const copy = (name: string, to: string): void =>
    cpSync(join(projectRoot, name), app.path(join(to, name)), { recursive: true });
  for (const name of ['schema', 'prisma', 'test/docs/programs']) copy(name, 'shop');
  // With the package installed, `declaration` fails on an inferred type that the package does not export.
  for (const name of ['dist', 'package.json']) copy(name, 'shop/node_modules/diptych');
  const compilerOptions = { paths: {}, declaration: true };
  const tsconfig = {
    extends: join(projectRoot, 'tsconfig.json'),
    compilerOptions,
    include: ['shop/schema', 'shop/test'],
  };
  app.write('tsconfig.json', JSON.stringify(tsconfig));
  app.write('package.json', '{ "type": "module" }');

  // The blank lines make an error's line number that of the page.
  for (const { page, line, code } of pageExamples)
    app.write(`shop/schema/${basename(page)}-${line}.ts`, '\n'.repeat(line) + code);
  for (const { name, code } of commentExamples) app.write(`shop/schema/${name}.ts`, `${commentImports}\n{\n${code}}`);

  expect(pageExamples.length).toBeGreaterThan(20);
  expect(commentExamples.length).toBeGreaterThan(20);
  expect(await app.typeCheck()).toEqual({ code: 0, output: '' });
});

const textOf = (path: string): string => readFileSync(join(projectRoot, path), 'utf8');
const proseOf = (page: string): string => textOf(page).replace(/```.*?```/gs, '');
const linesOf = (code: string): string[] => code.split('\n').map((line) => line.trim());

it('quotes only lines that the example applications have', () => {
  const quotes = pages.flatMap(codeBlocks).filter(({ code }) => quotedFile(code));
  expect(quotes.length).toBeGreaterThan(3);
  for (const { code } of quotes) {
    const source = linesOf(textOf(quotedFile(code) as string));
    expect(linesOf(code).filter((line) => !line.startsWith('//') && !source.includes(line))).toEqual([]);
  }
});

function anchorsOf(page: string): string[] {
  return Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

it('links only to files and headings that exist', () => {
  const broken = pages.flatMap((page) => {
    const prose = proseOf(page).replace(/`[^`\n]*`/g, '');
    return Array.from(prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]+))?\)/g))
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(projectRoot, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`);
  });
  expect(broken).toEqual([]);
});

it('explains ./base.js on each page that imports it', () => {
  const importing = pages.filter((page) => textOf(page).includes("from './base.js'"));
  const unexplained = importing.filter((page) => !/concepts\.md#basejs|^#+ base\.js$/m.test(proseOf(page)));
  expect(unexplained).toEqual([]);
});
