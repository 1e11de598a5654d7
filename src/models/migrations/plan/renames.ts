import { StartupError } from '../../../errors/startup.js';
import type { EnumType, Model, Relation } from '../../metadata.js';
import { idOf, type SqlName, tableOf } from './structure.js';

export interface Renamed<T = string> {
  readonly from: T;
  readonly to: T;
}

/** `--rename Owner.from=to`, or `--rename from=to` for a model or an enum. */
export interface RenameRequest extends Renamed {
  readonly owner?: string;
}

/** In the database's own names. An `owner` is the old name of a table or an enum. */
export interface Renames {
  readonly tables: readonly Renamed<SqlName>[];
  readonly columns: readonly Required<RenameRequest>[];
  readonly enums: readonly Renamed[];
  readonly values: readonly Required<RenameRequest>[];
  readonly unmatched: readonly RenameRequest[];
  /** The `--rename` options that would explain a drop beside a like addition. */
  readonly suggestions: readonly string[];
}

interface Named {
  readonly name: string;
  readonly dbName: string;
}

export function parseRename(text: string): RenameRequest {
  const [, owner, from, to] = /^(?:([^.=]+)\.)?([^=]+)=(.+)$/.exec(text) ?? [];
  if (from === undefined || to === undefined) {
    throw new StartupError(`--rename takes Model.old=new, Enum.old=new or Old=New, not "${text}".`);
  }
  return { owner, from, to: owner && to.startsWith(`${owner}.`) ? to.slice(owner.length + 1) : to };
}

function find<T extends Named>(items: readonly T[], name: string): T | undefined {
  return items.find((item) => item.name === name) ?? items.find((item) => item.dbName === name);
}

/** Pairs old things with new ones: as requested, else by the database's name, else by the model's. */
function pairUp<T extends Named>(
  before: readonly T[],
  after: readonly T[],
  requests: readonly RenameRequest[],
  matched: Set<RenameRequest>,
): Map<T, T> {
  const pairs = new Map<T, T>();
  const isFree = (item: T): boolean => ![...pairs.values()].includes(item);
  for (const request of requests) {
    const [from, to] = [find(before, request.from), find(after, request.to)];
    if (!from || !to || pairs.has(from) || !isFree(to)) continue;
    pairs.set(from, to);
    matched.add(request);
  }
  for (const [from, to] of pairs) {
    const holder = before.find((item) => item.dbName === to.dbName && !pairs.has(item));
    if (holder)
      throw new StartupError(
        `${from.name} cannot be renamed to ${to.name}, which exists. Remove that in a migration of its own first.`,
      );
  }
  for (const property of ['dbName', 'name'] as const) {
    for (const from of before.filter((item) => !pairs.has(item))) {
      const to = after.find((item) => item[property] === from[property] && isFree(item));
      if (to) pairs.set(from, to);
    }
  }
  return pairs;
}

/** For each thing that is dropped, the first new one that is like it. */
function lookAlikes<T extends Named>(
  before: readonly T[],
  after: readonly T[],
  pairs: Map<T, T>,
  isLike: (from: T, to: T) => boolean,
): string[] {
  const added = new Set(after);
  for (const item of pairs.values()) added.delete(item);
  return before.flatMap((from) => {
    const to = pairs.has(from) ? undefined : [...added].find((item) => isLike(from, item));
    return to && added.delete(to) ? `${from.name}=${to.name}` : [];
  });
}

function overlap(one: readonly Named[], other: readonly Named[]): boolean {
  return one.filter(({ name }) => find(other, name)).length * 2 >= Math.max(one.length, other.length);
}

function enumsOf(models: readonly Model[]): EnumType[] {
  const used = models.flatMap(({ columns }) => Object.values(columns).flatMap((column) => column.enum ?? []));
  return [...new Map(used.map((each) => [each.name, each])).values()];
}

function fieldsOf({ relations }: Model): (Relation & Named)[] {
  return Object.values(relations).map((relation) => ({ ...relation, dbName: relation.name }));
}

export function resolveRenames(
  before: readonly Model[],
  after: readonly Model[],
  requests: readonly RenameRequest[],
): Renames {
  const matched = new Set<RenameRequest>();
  const outer = requests.filter(({ owner }) => owner === undefined);
  const inner = (...owners: Named[]): RenameRequest[] => requests.filter(({ owner }) => owner && find(owners, owner));
  const [oldModels, newModels] = [before, after].map((models) =>
    models.filter(({ view }) => !view).map((model) => ({ ...model, dbName: idOf(tableOf(model)) })),
  ) as [(Model & Named)[], (Model & Named)[]];
  const [oldEnums, newEnums] = [enumsOf(before), enumsOf(after)];
  const models = pairUp(oldModels, newModels, outer, matched);
  const enums = pairUp(oldEnums, newEnums, outer, matched);
  const suggestions = [
    ...lookAlikes(oldModels, newModels, models, (from, to) =>
      overlap(Object.values(from.columns), Object.values(to.columns)),
    ),
  ];

  function members<T extends Named>(
    from: Named,
    to: Named,
    old: readonly T[],
    current: readonly T[],
    isLike: (from: T, to: T) => boolean,
  ): Required<RenameRequest>[] {
    const pairs = pairUp(old, current, inner(from, to), matched);
    suggestions.push(...lookAlikes(old, current, pairs, isLike).map((pair) => `${to.name}.${pair}`));
    return [...pairs].map(([one, other]) => ({ owner: from.dbName, from: one.dbName, to: other.dbName }));
  }

  const tables = [...models].map(([from, to]) => ({ from: tableOf(from), to: tableOf(to) }));
  const columns = [...models].flatMap(([from, to]) =>
    members(from, to, Object.values(from.columns), Object.values(to.columns), (one, other) => one.type === other.type),
  );
  const values = [...enums].flatMap(([from, to]) => members(from, to, from.values, to.values, () => true));

  // A join table is named after its two models, and their order decides which of them column A refers to.
  const seen = new Set<string>();
  const oldJoins = new Set(before.flatMap(fieldsOf).map(({ joinTable }) => joinTable?.name));
  for (const [from, to] of models) {
    for (const [one, other] of pairUp(fieldsOf(from), fieldsOf(to), inner(from, to), matched)) {
      const [old, current] = [one.joinTable, other.joinTable];
      const target = models.get(find(oldModels, one.target) as Model & Named);
      if (!old || !current || target?.name !== other.target || seen.has(old.name)) continue;
      if (current.name !== old.name && oldJoins.has(current.name)) continue;
      seen.add(old.name);
      tables.push({ from: { schema: old.schema, name: old.name }, to: { schema: current.schema, name: current.name } });
      columns.push(
        { owner: idOf(old), from: old.own, to: current.own },
        { owner: idOf(old), from: old.other, to: current.other },
      );
    }
  }

  const differs = ({ from, to }: Renamed): boolean => from !== to;
  return {
    tables: tables.filter(({ from, to }) => idOf(from) !== idOf(to)),
    columns: columns.filter(differs),
    enums: [...enums].map(([from, to]) => ({ from: from.dbName, to: to.dbName })).filter(differs),
    values: values.filter(differs),
    unmatched: requests.filter((request) => !matched.has(request)),
    suggestions: suggestions.map((suggestion) => `--rename ${suggestion}`),
  };
}
