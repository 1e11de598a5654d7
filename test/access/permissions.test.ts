import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  allowAny,
  and,
  type Context,
  isAuthenticated,
  isAuthenticatedOrReadOnly,
  isOwner,
  isStaff,
  isStaffOrReadOnly,
  not,
  or,
  type Permission,
  readOnly,
  refusalMessage,
} from '../../src/access/index.js';

const users = { nobody: null, ann: { id: 1, is_staff: false }, admin: { id: 2, is_staff: true } };
const rows = [{ owner_id: 1 }, { owner_id: 2 }, { owner_id: null }];

function context(user: Context['user'], writes: boolean): Context {
  return { user, writes } as Context;
}

async function admits(permission: Permission, caller: Context, row?: (typeof rows)[number]): Promise<boolean> {
  if (permission.hasPermission && !(await permission.hasPermission(caller))) return false;
  return !row || !permission.hasObjectPermission || permission.hasObjectPermission(row, caller);
}

/** Who may read, and who may write. */
async function table(permission: Permission, row?: (typeof rows)[number]): Promise<string[]> {
  const admitted = async (writes: boolean): Promise<string> => {
    const names: string[] = [];
    for (const [name, user] of Object.entries(users))
      if (await admits(permission, context(user, writes), row)) names.push(name);
    return names.join(' ');
  };
  return [await admitted(false), await admitted(true)];
}

const everyone = 'nobody ann admin';

it.each<[string, Permission, string, string]>([
  ['allowAny', allowAny, everyone, everyone],
  ['readOnly', readOnly, everyone, ''],
  ['isAuthenticated', isAuthenticated, 'ann admin', 'ann admin'],
  ['isAuthenticatedOrReadOnly', isAuthenticatedOrReadOnly, everyone, 'ann admin'],
  ['isStaff', isStaff, 'admin', 'admin'],
  ['isStaffOrReadOnly', isStaffOrReadOnly, everyone, 'admin'],
  ['the owner, or reading', or(readOnly, isOwner('owner_id')), everyone, 'ann admin'],
  ['neither staff nor owner', not(or(isStaff, isOwner('owner_id'))), 'nobody ann', 'nobody ann'],
])('%s, before any row is loaded', async (_name, permission, readers, writers) => {
  expect(await table(permission)).toEqual([readers, writers]);
});

describe('isOwner', () => {
  it('admits the owner alone, and nobody to a row without one', async () => {
    expect(await table(isOwner('owner_id'), { owner_id: 1 })).toEqual(['ann', 'ann']);
    expect(await table(isOwner('owner_id'), { owner_id: null })).toEqual(['', '']);
  });

  it('fails loudly on a column that is not there', async () => {
    await expect(table(isOwner('owner'), { owner_id: 1 })).rejects.toThrow("isOwner('owner')");
  });
});

interface Formula {
  readonly permission: Permission;
  holds(caller: Context, row: (typeof rows)[number]): boolean;
}

const { formula } = fc.letrec<{ formula: Formula }>((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom<Formula[]>(
      { permission: isStaff, holds: ({ user }) => user?.is_staff === true },
      { permission: readOnly, holds: ({ writes }) => !writes },
      { permission: isOwner('owner_id'), holds: ({ user }, row) => user?.id === row.owner_id },
      { permission: { hasObjectPermission: async (row) => row.owner_id === 2 }, holds: (_, row) => row.owner_id === 2 },
    ),
    tie('formula').map(
      (inner): Formula => ({ permission: not(inner.permission), holds: (...args) => !inner.holds(...args) }),
    ),
    fc.tuple(fc.boolean(), tie('formula'), tie('formula')).map(
      ([both, left, right]): Formula => ({
        permission: (both ? and : or)(left.permission, right.permission),
        holds: (...args) => [left, right][both ? 'every' : 'some']((side) => side.holds(...args)),
      }),
    ),
  ),
}));

it('evaluates any combination on a row as Boolean logic does, and never overstates publicRead', async () => {
  await fc.assert(
    fc.asyncProperty(formula, async ({ permission, holds }) => {
      for (const caller of Object.values(users).flatMap((user) => [context(user, false), context(user, true)])) {
        for (const row of rows) {
          expect(await admits(permission, caller, row)).toBe(holds(caller, row));
          if (permission.publicRead && !caller.writes) expect(holds(caller, row)).toBe(true);
        }
      }
    }),
    { seed: 1854, numRuns: 200 },
  );
});

it('states that a row is public where one side of "or" does', () => {
  expect(or(readOnly, isOwner('owner_id')).publicRead).toBe(true);
});

it('tells the message of the part that refused', async () => {
  const both = and({ ...isAuthenticated, message: 'log in' }, { ...isOwner('owner_id'), message: 'not yours' });
  expect(await refusalMessage(both, context(null, true))).toBe('log in');
  expect(await refusalMessage(both, context(users.ann, true), { owner_id: 2 })).toBe('not yours');
});

it('refuses an empty combination, which would admit everyone', () => {
  expect(() => and()).toThrow('at least one');
});
