import { describe, expect, it } from 'vitest';
import { providers } from '../../src/models/providers.js';
import { type Sources, sources } from './sources.js';

const NAME = `'(?:${[...providers, 'postgres'].join('|')})'`;

/** A comparison, a `case`, a list of several, or a test of what only one database's location has. */
const BRANCH = new RegExp(
  [`[=!]==? ${NAME}`, `${NAME} [=!]=`, `case ${NAME}`, `${NAME}, ${NAME}\\] as const`, "'\\w+' in location"].join('|'),
);

/** Such a branch takes a new database for one of the others, where a `Record<Provider, …>` fails to compile. */
function branchesOnProvider(files: Sources): string[] {
  return Object.entries(files).flatMap(([path, text]) =>
    text.split('\n').flatMap((line) => (BRANCH.test(line) ? `${path}: ${line.trim()}` : [])),
  );
}

describe('what differs between databases', () => {
  it('is in tables with an entry for each: a dialect, a driver, providerTraits or byProvider()', () => {
    expect(branchesOnProvider(sources)).toEqual([]);
  });

  it.each([
    "provider === 'sqlite' ? a : b",
    "if ('postgresql' !== provider) return;",
    "case 'postgres':",
    "for (const each of ['postgresql', 'sqlite'] as const)",
    "'path' in location",
  ])('is not left to %s', (line) => {
    expect(branchesOnProvider({ 'a.ts': line })).toEqual([`a.ts: ${line}`]);
  });
});
