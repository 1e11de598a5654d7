import { isStaffOrReadOnly } from '../access/permissions.js';
import type { Provider } from '../models/metadata.js';
import { isPlainObject } from '../models/values.js';
import { Compilation } from './catalog.js';
import type { Registry } from './compiled.js';
import { addFormerNames } from './conditions.js';
import type { Declarations, ViewSetOptions } from './declarations.js';
import { ErrorLocation } from './error-location.js';
import { FieldRules } from './field-rules.js';
import { FileColumns } from './file-columns.js';
import { checkLinksToCaller } from './link-actions.js';
import { spelling } from './names.js';
import { compilePolicies, requirePolicies } from './policies.js';
import { viewSetLocation } from './resources.js';
import { VersionScope } from './scope.js';
import { compileUsers } from './users.js';
import { prepareVersion } from './versions.js';

export {
  type CoreOptions,
  coreOptionKeys,
  type Declarations,
  type DefineOptions,
  type ViewSetDeclaration,
} from './declarations.js';

/** What the application handed in stays its own, and is not frozen. */
const borrowed = [
  'options',
  'declaration',
  'models',
  'default',
  'schema',
  'type',
  'value',
  'authenticators',
  'permissions',
  'throttles',
];

function freeze(value: unknown, seen: Set<unknown>): void {
  if (seen.has(value)) return;
  seen.add(value);
  if (value instanceof Map) for (const item of value.values()) freeze(item, seen);
  if (!Array.isArray(value) && !isPlainObject(value)) return;
  if (isPlainObject(value)) addFormerNames(value);
  for (const [name, item] of Object.entries(Object.freeze(value))) if (!borrowed.includes(name)) freeze(item, seen);
}

function checkViewSets({ viewSets }: Declarations, versions: readonly string[]): void {
  const names = new Set<string>();
  for (const [name, viewSet] of viewSets) {
    const location = viewSetLocation(name);
    if (viewSet?.declares !== 'viewSet')
      location.fail('this is not a viewset. Make one with modelViewSet() or viewSet().');
    if (!/^[A-Za-z][\w-]*(\/[\w-]+)*$/.test(name))
      location.fail('name it with letters, digits, "-", "_" and "/", starting with a letter.');
    if (names.has(name)) location.fail('the name is registered twice. Choose another.');
    names.add(name);
    for (const version of Object.keys(viewSet.options.versions ?? {})) {
      if (!versions.includes(version)) location.at('versions').unknown('version in createApi', version, versions);
    }
  }
}

function checkAuthenticators({ versions, authenticators, models, userModel }: Registry): void {
  const resources = [...versions.values()].flatMap((version) => [...version.resources.values()]);
  const ofActions = resources.flatMap(({ actions }) =>
    [...actions.values()].flatMap((action) => action.authenticators),
  );
  for (const each of new Set([...authenticators, ...ofActions])) each.checkModels?.(models.models, userModel);
  for (const { options } of resources)
    for (const action of Object.values((options as ViewSetOptions).actions ?? {}))
      if (action) action.checkUserModel?.(userModel);
}

export function compileRegistry(
  declarations: Declarations,
  provider: Provider = declarations.models.provider,
): Registry {
  const { models, options } = declarations;
  const location = new ErrorLocation('createApi');
  location.checkRestrictions(options);
  const { versions: names = ['v1'], authenticators = [], permissions = [isStaffOrReadOnly], throttles = [] } = options;
  const defaultName = options.defaultVersion ?? names[0] ?? location.fail('"versions" is empty. List at least one.');
  if (typeof (options.camelCase ?? false) !== 'boolean') location.fail('"camelCase" must be true or false.');
  checkViewSets(declarations, names);
  const compilation = new Compilation(models, provider, spelling(options));
  const policies = compilePolicies(compilation, options.policies ?? []);
  const access = { authenticators, permissions, throttles };
  const fieldRules = new FieldRules(compilation, policies);
  const files = new FileColumns(models);
  const scopes = new Map(names.map((name) => [name, new VersionScope(compilation, policies, fieldRules, files)]));
  const compilers = [...scopes].map(([name, scope]) => prepareVersion(name, declarations, scope, access));
  const versions = new Map(compilers.map((compile) => compile()).map((version) => [version.name, version]));
  const registry: Registry = {
    ...access,
    models,
    provider,
    spell: compilation.spell,
    policies,
    files: files.byColumn,
    versions,
    ...compileUsers(compilation, declarations),
    defaultVersion: versions.get(defaultName) ?? location.at('defaultVersion').unknown('version', defaultName, names),
  };
  checkAuthenticators(registry);
  checkLinksToCaller(registry);
  if (options.requirePolicies) requirePolicies(options.policies ?? [], [...scopes.values()]);
  freeze(registry, new Set());
  return registry;
}
