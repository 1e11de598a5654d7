// The board's models as plain data, and the rules that can be drawn for them.
import type { Parsed } from '../../support/client.js';

export const modelNames = ['Team', 'Member', 'Issue', 'Tag', 'Mark'] as const;
export type ModelName = (typeof modelNames)[number];
export type Row = Record<string, Parsed>;
/** `links` are the pairs of an issue and a tag. */
export type Tables = Record<ModelName, Row[]> & { links: { Issue: number; Tag: number }[] };
export type Where = boolean | Record<string, Parsed>;

export type Relation = { readonly to: ModelName } & (
  | { readonly kind: 'one' }
  | { readonly kind: 'many'; readonly opposite: string }
  | { readonly kind: 'manyToMany'; readonly opposite: string }
);

/** The key of a single relation is the column `NAME_id`. */
export const relations: Record<ModelName, Record<string, Relation>> = {
  Team: {
    members: { kind: 'many', to: 'Member', opposite: 'team' },
    issues: { kind: 'many', to: 'Issue', opposite: 'team' },
  },
  Member: { team: { kind: 'one', to: 'Team' } },
  Issue: {
    team: { kind: 'one', to: 'Team' },
    tags: { kind: 'manyToMany', to: 'Tag', opposite: 'issues' },
    marks: { kind: 'many', to: 'Mark', opposite: 'issue' },
  },
  Tag: {
    issues: { kind: 'manyToMany', to: 'Issue', opposite: 'tags' },
    marks: { kind: 'many', to: 'Mark', opposite: 'tag' },
  },
  Mark: { issue: { kind: 'one', to: 'Issue' }, tag: { kind: 'one', to: 'Tag' } },
};

/** The columns that a new row has beside `id`, `level` and `owner_id`. */
export const otherColumns: Record<ModelName, Row> = {
  Team: {},
  Member: { team_id: null },
  Issue: { team_id: null, deleted: false },
  Tag: {},
  Mark: { issue_id: null, tag_id: null },
};

/** The fields with a `canWrite`. An issue's `tags` have none, so the two ends of the many-to-many differ. */
export const ruledFields: Record<ModelName, string[]> = {
  Team: ['level'],
  Member: ['level', 'team'],
  Issue: ['level', 'team'],
  Tag: ['level', 'issues'],
  Mark: ['level', 'issue', 'tag'],
};

export const rowRules = ['scope', 'canCreate', 'canUpdate', 'afterUpdate', 'canDelete'];
export const FIRST_NEW_ID = 101;

/** By `Model.rule` or `Model.field`. What is absent allows, and `Model.onChange: false` makes that hook throw. */
export type Rules = Record<string, Where>;

export function conditionsFor(model: ModelName, user: number, rule: string): Where[] {
  const [own, low] = [{ owner_id: user }, { level: { lt: 2 } }];
  const ofTeam = (members: Where): Where =>
    ({
      Team: { members },
      Member: { team: { members } },
      Issue: { team: { members } },
      Tag: { issues: { some: { team: { members } } } },
      Mark: { issue: { team: { members } } },
    })[model];
  const [joined, leads] = [ofTeam({ some: own }), ofTeam({ some: { ...own, ...low } })];
  const usual = [false, own, low, joined, leads, { OR: [own, leads] }];
  return rule === 'scope' ? usual : [...usual, ofTeam({ none: own })];
}

export interface Write {
  readonly action: 'create' | 'update' | 'delete' | 'restore' | 'save';
  readonly model: ModelName;
  /** Whether it goes to the resource whose relations take objects, and not keys. */
  readonly nested?: boolean;
  readonly bulk?: boolean;
  /** The inputs, with the `id` of a row that exists. */
  readonly items: Row[];
}

export interface Case {
  readonly path: string;
  readonly tables: Tables;
  readonly rules: Rules;
  readonly user: number;
  readonly write: Write;
  /** Whether every viewset and serializer has save hooks, which make the caller the owner of a new row. */
  readonly hooks: boolean;
}

export const isLive = (row: Row): boolean => row.deleted !== true;

/** Soft-deleted rows included. */
export function relatedRows(tables: Tables, model: ModelName, row: Row, name: string): Row[] {
  const relation = relations[model][name] as Relation;
  return tables[relation.to].filter((other) => {
    if (relation.kind === 'one') return other.id === row[`${name}_id`];
    if (relation.kind === 'many') return other[`${relation.opposite}_id`] === row.id;
    return tables.links.some((link: Row) => link[model] === row.id && link[relation.to] === other.id);
  });
}

/** `test` decides a relation of the row; it is for the caller to choose in which tables. */
export function matches(row: Row, where: Where, test: (name: string, where: Row) => boolean): boolean {
  if (typeof where === 'boolean') return where;
  return Object.entries(where).every(([name, wanted]) => {
    if (name === 'OR') return wanted.some((part: Where) => matches(row, part, test));
    if (!(name in row)) return test(name, wanted);
    return typeof wanted === 'object' ? row[name] < wanted.lt : row[name] === wanted;
  });
}

/** A relation inside a rule sees every live row. */
export function holds(tables: Tables, model: ModelName, row: Row, where: Where): boolean {
  return matches(row, where, (name, wanted) => {
    const { to } = relations[model][name] as Relation;
    const others = relatedRows(tables, model, row, name).filter(isLive);
    const found = others.some((other) => holds(tables, to, other, wanted.some ?? wanted.none ?? wanted));
    return wanted.none ? !found : found;
  });
}
