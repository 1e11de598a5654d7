import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { projectRoot } from '../support/services.js';
import { mistakes } from './mistakes.js';

const preamble = `
import { action, define, field, filter, isAuthenticated, isOwner, modelViewSet, or, plainSerializer, readOnly } from 'diptych';
import { models } from '../../../prisma/generated/models.js';
import { authorSerializer as author } from '../../../schema/authors.js';
import { createApi, policy, serializer } from '../../../schema/base.js';
import { bookSerializer as book } from '../../../schema/books.js';
import { commentSerializer as comment } from '../../../schema/comments.js';
const listed = serializer('Book', { fields: ['id', 'name', 'price', 'publisher'] });
const whole = serializer('Book', { fields: 'all' });
const total = plainSerializer('Total', { fields: { count: field.integer() } });
`.replaceAll('\n', '');

let errors: string[];

beforeAll(async () => {
  const folder = mkdtempSync(join(import.meta.dirname, '.mistakes-'));
  try {
    writeFileSync(join(folder, 'all.ts'), [preamble, ...mistakes.map(([, code]) => `${code};`)].join('\n'));
    writeFileSync(
      join(folder, 'tsconfig.json'),
      '{ "extends": "../tsconfig.json", "include": ["all.ts", "../*.check.ts"] }',
    );
    const compiler = join(projectRoot, 'node_modules', '.bin', 'tsc');
    const { stdout } = await promisify(execFile)(compiler, [], { cwd: folder }).catch((error) => error);
    errors = (stdout as string).split(/\n(?! )/).filter(Boolean);
  } finally {
    rmSync(folder, { recursive: true });
  }
});

const errorsOf = (index: number): string[] => errors.filter((error) => error.startsWith(`all.ts(${index + 2},`));

it('compiles the *.check.ts files, which say what is refused and what is inferred', () => {
  expect(errors.filter((error) => !mistakes.some((_, index) => errorsOf(index).includes(error)))).toEqual([]);
});

it.each(mistakes.map(([culprit, code], index) => ({ culprit, code, index })))(
  'gives one short error that names $culprit for $code',
  ({ culprit, index }) => {
    const [error = '', ...others] = errorsOf(index);
    expect(error).toContain(culprit);
    expect(error.length, error).toBeLessThan(500);
    expect(others).toEqual([]);
  },
);
