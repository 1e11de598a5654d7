import fc, { type Arbitrary } from 'fast-check';
import { maybe, pick, several, upTo } from './draw.js';
import type { Catalogue, FilterSpec, Write } from './questions.js';

/** Every hidden value matches this, and no other does. */
export const MARK = /classified|7700\d/i;

export const open = { texts: ['alpha', 'beta', 'zulu'], numbers: [10, 20, 90_000] };
export const marked = { texts: ['A classified', 'classified b', 'Z classified'], numbers: [77_001, 77_002, 77_003] };

// Callers guess at the hidden values too.
const texts = [...open.texts, ...marked.texts];
const numbers = [...open.numbers, ...marked.numbers];
export const searchTerms = ['classified', 'classified', 'a', 'z', 'beta'];

const byKey = (most: number, lookups = ['exact', 'isnull']): FilterSpec => ({
  lookups,
  values: Array.from({ length: most }, (_, index) => index + 1),
});

export const payroll: Catalogue = {
  teams: {
    type: 'Team',
    paging: 'page',
    values: ['id', 'name', 'budget', 'size', 'payroll', 'roster'],
    relations: { members: { target: 'people', many: true, shown: 'onRequest' } },
    filters: {
      budget: { lookups: ['gte'], values: numbers.map(String) },
      size: { lookups: ['gte'], values: [1, 2, 3] },
      payroll: { lookups: ['gte'], values: numbers },
      members: byKey(9),
    },
    search: ['name'],
    ordering: ['name', 'budget', 'size', 'payroll'],
  },
  people: {
    type: 'Person',
    paging: 'cursor',
    values: [
      'id',
      'name',
      'salary',
      'note',
      'raised',
      'summary',
      'team_budget',
      'mentor_name',
      'mentee_count',
      'mentors_rich',
    ],
    relations: {
      team: { target: 'teams', shown: 'key' },
      mentor: { target: 'people', shown: 'key' },
      mentees: { target: 'people', many: true, shown: 'onRequest' },
      leads: { target: 'tasks', many: true, shown: 'onRequest' },
      tasks: { target: 'tasks', many: true, shown: 'onRequest' },
    },
    filters: {
      salary: { lookups: ['exact', 'in', 'gte', 'isnull'], values: numbers },
      note: { lookups: ['exact', 'icontains'], values: texts },
      raised: { lookups: ['gte'], values: numbers.map((number) => number + 1_000_000) },
      team: byKey(5),
      mentor: byKey(9),
      mentees: byKey(9),
      tasks: byKey(7, ['exact']),
    },
    search: ['name'],
    ordering: [
      'name',
      'salary',
      'note',
      'raised',
      'team',
      'team_budget',
      'mentor',
      'mentor_name',
      'mentee_count',
      'mentors_rich',
    ],
    stats: ['count', 'most', 'sum'],
  },
  tasks: {
    type: 'Task',
    paging: 'page',
    values: ['id', 'name', 'lead_note', 'lead_budget'],
    relations: { lead: { target: 'people', shown: 'key' }, helpers: { target: 'people', many: true, shown: 'key' } },
    filters: { lead: byKey(9), helpers: byKey(9), lead_note: { lookups: ['icontains', 'isnull'], values: texts } },
    search: ['name'],
    ordering: ['name', 'lead', 'lead_note', 'lead_budget'],
  },
};

const link = (most: number): Arbitrary<number | null | undefined> => maybe(fc.option(upTo(most)));

// A marked value is offered only where the caller may never store it, so none may come back.
const changes: Record<string, Arbitrary<object>> = {
  people: fc.oneof(
    fc.record({ salary: pick([...numbers, null]) }),
    fc.record({ note: maybe(pick(open.texts)), team: link(5), mentor: link(9) }),
  ),
  teams: fc.record({ name: pick(open.texts), budget: maybe(pick(open.numbers.map(String))) }),
  tasks: fc.record({ lead: link(9), helpers: maybe(several(upTo(9), 0, 2)) }),
};

export const drawnWrite: Arbitrary<Write> = pick(Object.entries(changes)).chain(([resource, input]) => {
  const items = several(fc.tuple(upTo(7), input), 1, 2).map((pairs) => pairs.map(([id, one]) => ({ id, ...one })));
  const writes: Arbitrary<Omit<Write, 'resource'>> = fc.oneof(
    { arbitrary: fc.record({ action: fc.constant('update' as const), id: upTo(7), input }), weight: 4 },
    fc.record({ action: fc.constant('updateMany' as const), input: items }),
    fc.record({ action: fc.constant('delete' as const), id: upTo(7) }),
    fc.record({ action: fc.constant('deleteMany' as const), input: several(upTo(7), 2) }),
  );
  return writes.map((write) => ({ ...write, resource }));
});
