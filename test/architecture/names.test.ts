import { expect, it } from 'vitest';
import { groupBy } from '../../src/models/values.js';
import { sources } from './sources.js';

const DECLARATION = /^(?:export (?:interface|type)|(?:export )?(?:abstract )?class) (\w+)/gm;

it('gives each class and each exported type a name of its own', () => {
  const declared = Object.entries(sources).flatMap(([path, text]) =>
    Array.from(text.matchAll(DECLARATION), ([, name]) => ({ name, path })),
  );
  expect(declared).toContainEqual({ name: 'UnitOfWork', path: 'context/unit-of-work.ts' });
  expect(groupBy(declared, ({ name }) => name).filter((group) => group.length > 1)).toEqual([]);
});
