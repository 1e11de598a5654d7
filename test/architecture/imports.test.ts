import { posix } from 'node:path';
import { describe, expect, it } from 'vitest';
import { architecture, type Sources, sources } from './sources.js';

/** The most files in a circle of types. */
const SMALL_CIRCLE = 5;

interface Import {
  readonly from: string;
  readonly to: string;
  readonly typeOnly: boolean;
}

const IMPORT = /(?:^(?:import|export) (type )?(?:[\w\s{},*$]*? from )?|\bimport\(\s*)'(\.[^'$]*)\.js'/gm;

function importsOf(files: Sources): Import[] {
  return Object.entries(files).flatMap(([from, text]) =>
    [...text.matchAll(IMPORT)].map(([, type, path]) => ({
      from,
      to: posix.join(posix.dirname(from), `${path}.ts`),
      typeOnly: type !== undefined,
    })),
  );
}

/** The imports of each group of files that all lead to each other, unless it is a small one of types. */
function circles(files: Sources): string[][] {
  const imports = importsOf(files);
  const targets = new Map<string, string[]>();
  for (const { from, to } of imports) targets.set(from, [...(targets.get(from) ?? []), to]);
  const reached = new Map<string, Set<string>>();
  for (const [file, direct] of targets) {
    const found = new Set(direct);
    for (const each of found) for (const next of targets.get(each) ?? []) found.add(next);
    reached.set(file, found);
  }
  const leadsTo = (from: string, to: string): boolean => reached.get(from)?.has(to) === true;
  const groups: Import[][] = [];
  for (const each of imports.filter(({ from, to }) => leadsTo(to, from))) {
    const group = groups.find((known) =>
      known.some(({ from }) => leadsTo(from, each.from) && leadsTo(each.from, from)),
    );
    if (group) group.push(each);
    else groups.push([each]);
  }
  return groups
    .filter(
      (group) => group.some(({ typeOnly }) => !typeOnly) || new Set(group.map(({ to }) => to)).size > SMALL_CIRCLE,
    )
    .map((group) => group.map(({ from, to }) => `${from} → ${to}`));
}

/** Each folder's row in the table of the docs. The entry point comes after them all. */
const rows = [...architecture.matchAll(/^\| ((?:`[\w-]+\/`(?:, )?)+) \|/gm)].map(([, cell]) => cell?.match(/[\w-]+/g));
const rowOf = (folder: string): number =>
  folder === 'index.ts' ? rows.length : rows.findIndex((row) => row?.includes(folder));
const folderOf = (path: string): string => path.replace(/\/.*/, '');

function againstTheOrder(files: Sources): string[] {
  return importsOf(files)
    .filter(({ from, to }) => folderOf(from) !== folderOf(to) && rowOf(folderOf(to)) >= rowOf(folderOf(from)))
    .map(({ from, to }) => `${from} → ${to}`);
}

describe('the imports of src/', () => {
  it('form no circle, but for a few types that describe each other', () => {
    expect(circles(sources)).toEqual([]);
  });

  it('follow the order of folders in docs/architecture.md', () => {
    expect([...new Set(Object.keys(sources).map(folderOf))].filter((folder) => rowOf(folder) < 0)).toEqual([]);
    expect(againstTheOrder(sources)).toEqual([]);
  });
});

describe('the check of imports', () => {
  it.each([
    "import { b } from './b.js';",
    "import {\n  type B,\n  b as c,\n} from './b.js';",
    "import './b.js';",
    "export * from './b.js';",
    "const load = () => import('./b.js');",
  ])('finds a circle that is closed by %j', (text) => {
    const files = { 'a.ts': text, 'b.ts': "import type { A } from './a.js';", 'c.ts': "import './a.js';" };
    expect(circles(files)).toEqual([['a.ts → b.ts', 'b.ts → a.ts']]);
  });

  it('allows a circle of types only while it is small', () => {
    const ring = (length: number): Sources =>
      Object.fromEntries(
        Array.from({ length }, (_, index) => [`${index}.ts`, `import type { T } from './${(index + 1) % length}.js';`]),
      );
    expect(circles(ring(SMALL_CIRCLE))).toEqual([]);
    expect(circles(ring(SMALL_CIRCLE + 1))).toHaveLength(1);
  });

  it('finds a long circle that is planted in the real files', () => {
    const planted = { ...sources, 'store/reader.ts': "import { perform } from '../actions/perform.js';" };
    expect(circles(planted).flat()).toContain('store/reader.ts → actions/perform.ts');
  });

  it.each([
    ['store/a.ts', '../writes/b'],
    ['rest/a.ts', '../graphql/b'],
    ['graphql/a.ts', '../rest/b'],
    ['testing/a.ts', '../index'],
  ])('refuses that %s imports %s, even for a type', (file, path) => {
    expect(againstTheOrder({ [file]: `import type { B } from '${path}.js';` })).toHaveLength(1);
  });
});
