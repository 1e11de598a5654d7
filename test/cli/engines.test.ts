import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { satisfies } from 'semver';
import { expect, it } from 'vitest';
import { projectRoot } from '../support/paths.js';

/**
 * No release of these admits Node 20 and also fits what asks for it. An older Yoga would avoid them, but current
 * plugins would then bring a second Yoga, whose types do not fit ours.
 */
const EXCEPTIONS = ['@whatwg-node/disposablestack', '@whatwg-node/promise-helpers'];

const read = (name: string): string => readFileSync(join(projectRoot, name), 'utf8');

it('locks no package that excludes our oldest Node, apart from those that the docs name', () => {
  const packages: Record<string, { engines?: { node?: string } }> = JSON.parse(read('package-lock.json')).packages;
  const oldest = `${packages['']?.engines?.node?.replace('>=', '')}.0`;
  const excluding = Object.entries(packages)
    .filter(([, { engines }]) => !satisfies(oldest, engines?.node ?? '*'))
    .map(([path]) => path.split('node_modules/').at(-1));
  expect([...new Set(excluding)].sort()).toEqual(EXCEPTIONS);
  for (const name of EXCEPTIONS) expect(read('docs/deployment.md')).toContain(name);
});
