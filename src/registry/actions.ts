import { intendedName } from '../errors/options.js';
import { own } from '../models/values.js';
import type { Action, ActionKind, Link, Method, Serializer } from './compiled.js';
import type { Rule } from './conditions.js';
import { showsToken } from './credential-fields.js';
import type {
  AccessRules,
  ActionOptions,
  RuleDeclaration,
  SerializerDeclaration,
  ViewSetOptions,
} from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import { pascalCase, type Spelling } from './names.js';

type BuiltInKind = Exclude<ActionKind, 'custom'>;

interface BuiltInSpec {
  readonly method: Method;
  readonly detail?: true;
  readonly path?: string;
  readonly status?: number;
  readonly operation?: (singular: string, plural: string) => string;
  /** The actions whose overrides hold for this one too, so that it is no way round them. */
  readonly follows?: readonly BuiltInKind[];
}

const ofOne = (verb: string) => (singular: string) => verb + pascalCase(singular);
const ofMany = (verb: string) => (_singular: string, plural: string) => verb + pascalCase(plural);

export const builtIn: Readonly<Record<BuiltInKind, BuiltInSpec>> = {
  list: { method: 'GET', operation: (_singular, plural) => plural },
  create: { method: 'POST', status: 201, operation: ofOne('create') },
  retrieve: { method: 'GET', detail: true, operation: (singular) => singular },
  update: { method: 'PUT', detail: true, follows: ['partialUpdate'] },
  partialUpdate: { method: 'PATCH', detail: true, operation: ofOne('update'), follows: ['update'] },
  destroy: { method: 'DELETE', detail: true, status: 204, operation: ofOne('delete') },
  bulkCreate: { method: 'POST', path: 'bulk', status: 201, operation: ofMany('create'), follows: ['create'] },
  bulkUpdate: { method: 'PATCH', path: 'bulk', operation: ofMany('update'), follows: ['partialUpdate', 'update'] },
  bulkDestroy: { method: 'DELETE', path: 'bulk', status: 204, operation: ofMany('delete'), follows: ['destroy'] },
  restore: { method: 'POST', detail: true, path: 'restore', operation: ofOne('restore'), follows: ['destroy'] },
  events: {
    method: 'GET',
    path: 'events',
    operation: (singular) => `${singular}Changed`,
    follows: ['list', 'retrieve'],
  },
  export: { method: 'GET', path: 'export', follows: ['list'] },
  aggregate: { method: 'GET', path: 'aggregate', operation: (singular) => `${singular}Aggregate`, follows: ['list'] },
};

const takesInput: readonly BuiltInKind[] = ['create', 'update', 'partialUpdate', 'bulkCreate', 'bulkUpdate'];
const sharedKeys = [
  'description',
  'deprecated',
  'operation',
  'authenticators',
  'permissions',
  'throttles',
  'atomic',
  'secret',
  'run',
];
export const customKeys = [
  ...sharedKeys,
  'declares',
  'detail',
  'method',
  'path',
  'status',
  'input',
  'output',
  'many',
  'envelope',
  'checkUserModel',
];
const methods: readonly string[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

export interface ActionOwner {
  readonly options: ViewSetOptions;
  readonly access: Required<AccessRules>;
  readonly singular: string;
  readonly plural: string;
  readonly spell: Spelling;
  readonly location: ErrorLocation;
  serializer(declaration: SerializerDeclaration | undefined, hint: string): Serializer | undefined;
  rule(declared: RuleDeclaration, location: ErrorLocation): Rule;
  link(declared: ActionOptions, location: ErrorLocation): Omit<Link, 'unlinks'>;
}

const statedFor = ({ actions = {} }: ViewSetOptions, name: string): ActionOptions => own(actions, name) || {};

export function builtInKinds(options: ViewSetOptions): BuiltInKind[] {
  const mixed = new Set((options.mixins ?? []).flatMap((mixin) => mixin.kinds));
  if (options.aggregate) mixed.add('aggregate');
  // Switching off `destroy` must not leave `bulkDestroy`, nor `update` leave `bulkUpdate`.
  const offered = (kind: BuiltInKind): boolean =>
    mixed.has(kind) && own(options.actions ?? {}, kind) !== false && !isSwitchedOff(options, kind);
  return (Object.keys(builtIn) as BuiltInKind[]).filter(offered);
}

/** Whether the action went off with another, by its option, or for a singleton. What overrides it is then left unused. */
export function isSwitchedOff({ actions = {}, aggregate, singleton }: ViewSetOptions, name: string): boolean {
  const { method, detail, path, follows = [] } = own<BuiltInSpec>(builtIn, name) ?? {};
  if (singleton && method && !detail) return true;
  if (name === 'aggregate' && aggregate === false) return true;
  return path !== undefined && follows.some((kind) => own(actions, kind) === false);
}

/** Lays actions over others. Two overrides of one built-in action add up, so neither drops the other's permissions. */
export function mergeActions(
  location: ErrorLocation,
  base: ViewSetOptions['actions'] = {},
  over: ViewSetOptions['actions'] = {},
): ViewSetOptions['actions'] {
  const merged = Object.entries(over).map(([name, action]) => {
    const under = own(base, name);
    const meant = action === false && intendedName(name, [...Object.keys(builtIn), ...Object.keys(base)]);
    if (meant) location.fail(`there is no action "${name}" to switch off. Did you mean "${meant}"?`);
    return [name, under && action && !under.declares && !action.declares ? { ...under, ...action } : action];
  });
  return { ...base, ...Object.fromEntries(merged) };
}

/** What is overridden of a built-in action, with what it takes over from the actions that it follows. */
export function overridesOf(options: ViewSetOptions, kind: BuiltInKind): ActionOptions {
  const stated = (name: string): ActionOptions => statedFor(options, name);
  // A stream tells of every row, as a list does, so what `retrieve` allows for one row must not loosen it.
  const likeList = kind === 'events' && builtInKinds(options).includes('list');
  const followed = (likeList ? ['list'] : (builtIn[kind].follows ?? [])).map(stated);
  const first = <Key extends keyof ActionOptions>(key: Key): ActionOptions[Key] =>
    followed.find((other) => other[key])?.[key];
  return {
    authenticators: first('authenticators'),
    permissions: first('permissions'),
    throttles: first('throttles'),
    serializer: first('serializer'),
    secret: first('secret'),
    run: builtIn[kind].path ? undefined : first('run'),
    ...stated(kind),
  };
}

/** An override is written for the input and the result of its own action, so another cannot simply run it. */
function checkOwnRun({ options, location }: ActionOwner, kind: BuiltInKind, followed: readonly BuiltInKind[]): void {
  const hasRun = (name: string): boolean => statedFor(options, name).run !== undefined;
  const skipped = followed.find(hasRun);
  if (!skipped || hasRun(kind)) return;
  const remedy = 'Give it a "run" too, which calls next() if the caller may go on, or set it to false.';
  location.at(`action "${kind}"`).fail(`it would go round the "run" of "${skipped}". ${remedy}`);
}

function common(
  owner: ActionOwner,
  declared: ActionOptions,
): Pick<Action, keyof AccessRules | 'description' | 'deprecated' | 'run'> {
  const { description, deprecated, run } = declared;
  return {
    description,
    deprecated,
    run,
    authenticators: declared.authenticators ?? owner.access.authenticators,
    permissions: declared.permissions ?? owner.access.permissions,
    throttles: declared.throttles ?? owner.access.throttles,
  };
}

export function builtInAction(owner: ActionOwner, kind: BuiltInKind): Action {
  const { method, detail = false, path = '', status = 200 } = builtIn[kind];
  // PATCH is the mutation that changes a row, and PUT stands in where there is no PATCH.
  const standsIn = kind === 'update' && !builtInKinds(owner.options).includes('partialUpdate');
  const { operation } = builtIn[standsIn ? 'partialUpdate' : kind];
  const declared = overridesOf(owner.options, kind);
  const stated = statedFor(owner.options, kind);
  const location = owner.location.at(`action "${kind}"`);
  location.checkOptions(stated, [...sharedKeys, 'serializer']);
  if (kind === 'export' && declared.operation)
    location.fail('GraphQL has no files, and reads a whole list by its cursors. Remove "operation".');
  const imports = owner.options.mixins?.some((mixin) => mixin.imports && mixin.kinds.includes(kind));
  // Plain bulk writes and events were released without this, and programs may count on that.
  const followed = imports || kind === 'export' || kind === 'aggregate' ? builtIn[kind].follows : undefined;
  if (followed) checkOwnRun(owner, kind, followed);
  const serializer = owner.serializer(
    declared.serializer ?? owner.options.serializer,
    pascalCase(`${owner.singular} ${kind}`),
  );
  return {
    ...common(owner, declared),
    name: kind,
    kind,
    method,
    detail,
    path,
    status,
    writes: method !== 'GET',
    filtered: kind === 'list' || kind === 'export' || kind === 'aggregate',
    input: takesInput.includes(kind) ? serializer : undefined,
    output: status === 204 || kind === 'aggregate' ? undefined : serializer,
    many: path === 'bulk',
    imports,
    followed,
    partial: method === 'PATCH' || (kind === 'update' && owner.options.partialPut === true),
    secret: declared.secret ?? (status !== 204 && showsToken(serializer)),
    atomic: declared.atomic ?? true,
    operation:
      declared.operation === false ? undefined : (declared.operation ?? operation?.(owner.singular, owner.plural)),
  };
}

export function customAction(owner: ActionOwner, name: string, declared: ActionOptions): Action {
  const { options, singular } = owner;
  const location = owner.location.at(`action "${name}"`);
  // In a plain viewset, the names of the built-in actions bring their routes.
  // `export` and `aggregate` bring none, as applications had actions of those names before they were built in.
  const like = name === 'export' || name === 'aggregate' ? undefined : own<BuiltInSpec>(builtIn, name);
  const { method = like?.method ?? 'POST', detail = like?.detail ?? false, status = like?.status ?? 200 } = declared;
  if (!methods.includes(method)) location.unknown('method', method, methods);
  const writes = method !== 'GET';
  const hint = pascalCase(`${singular} ${name}`);
  // Rows that went out unserialized would show every column, whatever the field rules say.
  const shownBy = declared.output ?? (detail || declared.many ? options.serializer : undefined);
  const output = status === 204 || !shownBy ? undefined : owner.serializer(shownBy, hint);
  const named =
    like?.operation?.(singular, owner.plural) ??
    (writes ? owner.spell(name) + pascalCase(singular) : singular + pascalCase(name));
  const reachesGraphql = output !== undefined || (status === 204 && options.serializer !== undefined);
  return {
    ...common(owner, declared),
    name,
    kind: 'custom',
    method,
    detail,
    status,
    writes,
    output,
    path: declared.path ?? (like ? (like.path ?? '') : owner.spell(name)),
    filtered: !detail && options.serializer !== undefined,
    input: owner.serializer(declared.input, hint),
    many: declared.many ?? false,
    partial: method === 'PATCH',
    secret: declared.secret ?? showsToken(output),
    atomic: declared.atomic ?? true,
    operation: declared.operation === false ? undefined : (declared.operation ?? (reachesGraphql ? named : undefined)),
  };
}
