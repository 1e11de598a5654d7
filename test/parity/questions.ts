// What can be asked of an API, in terms that belong to neither surface.

export interface Relation {
  readonly target: string;
  readonly many?: true;
  /** How REST shows it when nothing is asked for. */
  readonly shown: 'key' | 'nested' | 'onRequest';
}

export interface FilterSpec {
  readonly lookups: readonly string[];
  readonly values: readonly unknown[];
  readonly invalid?: readonly unknown[];
}

export interface Kind {
  /** Its GraphQL type. */
  readonly type: string;
  readonly values: readonly string[];
  readonly relations: Readonly<Record<string, Relation>>;
  /** Absent when it has no endpoints. */
  readonly paging?: 'page' | 'offset' | 'cursor';
  readonly filters?: Readonly<Record<string, FilterSpec>>;
  readonly search?: readonly string[];
  readonly ordering?: readonly string[];
  /** The fields of its `stats` action. */
  readonly stats?: readonly string[];
}

/** By resource name. */
export type Catalogue = Readonly<Record<string, Kind>>;

export type Where =
  | { readonly is: 'test'; readonly field: string; readonly lookup: string; readonly value: unknown }
  | { readonly is: 'some' | 'every' | 'none'; readonly field: string; readonly where: Where }
  | { readonly is: 'AND' | 'OR'; readonly parts: readonly Where[] }
  | { readonly is: 'NOT'; readonly where: Where };

export interface ListArguments {
  readonly where?: Where;
  /** As in REST: `-price`. */
  readonly ordering?: readonly string[];
  readonly first?: number;
}

/** A relation without `below` reads as its key. */
export interface Selected extends ListArguments {
  readonly name: string;
  readonly below?: Selection;
}

export type Selection = readonly Selected[];

export interface Read extends ListArguments {
  readonly action: 'list' | 'retrieve' | 'stats';
  readonly resource: string;
  /** Without one, REST's default. */
  readonly selection?: Selection;
  readonly search?: string;
  readonly id: number;
}

export interface Write {
  readonly action: 'create' | 'update' | 'delete' | 'restore' | 'discount' | 'createMany' | 'updateMany' | 'deleteMany';
  readonly resource: string;
  readonly selection?: Selection;
  readonly id?: number;
  readonly input?: unknown;
}

export function kindOf(catalogue: Catalogue, resource: string | undefined): Kind {
  const kind = catalogue[resource ?? ''];
  if (!kind) throw new Error(`The catalogue has no "${resource}".`);
  return kind;
}

export function defaultSelection(catalogue: Catalogue, resource: string): Selection {
  const { values, relations } = kindOf(catalogue, resource);
  const related = Object.entries(relations).flatMap(([name, { target, shown }]): Selected[] => {
    if (shown === 'onRequest') return [];
    return [shown === 'key' ? { name } : { name, below: defaultSelection(catalogue, target) }];
  });
  return [...values.map((name) => ({ name })), ...related];
}

/** The REST parameter of a test, perhaps reached through relations. */
export function parameterOf(where: Where): [name: string, value: string] {
  if (where.is === 'test') {
    return [where.lookup === 'exact' ? where.field : `${where.field}__${where.lookup}`, String(where.value)];
  }
  if (where.is !== 'some') throw new Error(`REST has no ${where.is}.`);
  const [name, value] = parameterOf(where.where);
  return [`${where.field}__${name}`, value];
}
