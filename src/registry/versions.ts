import type { Model } from '../models/metadata.js';
import { builtInKinds, mergeActions, overridesOf } from './actions.js';
import type { Listing, Resource, Serializer, Version } from './compiled.js';
import type { AccessRules, Declarations, SerializerDeclaration, ViewSetOptions } from './declarations.js';
import { ErrorLocation } from './error-location.js';
import { pascalCase } from './names.js';
import { shownListing } from './nested-listings.js';
import { checkParents } from './parents.js';
import { compileResource, singularOf, viewSetLocation } from './resources.js';
import { asSerializer, type VersionScope } from './scope.js';
import { checkNesting, compileSerializer } from './serializers.js';

interface VersionedViewSet {
  readonly name: string;
  readonly declaration: object;
  readonly options: ViewSetOptions;
  readonly access: Required<AccessRules>;
}

function entriesOf(
  declarations: Declarations,
  version: string,
  defaults: Required<AccessRules>,
  scope: VersionScope,
): VersionedViewSet[] {
  const { pageSize, maxPageSize, maxCount } = declarations.options;
  return declarations.viewSets.flatMap(([name, declaration]) => {
    const base = declaration.options;
    const changes = base.versions?.[version] ?? {};
    if (changes === false) return [];
    const options = {
      pageSize,
      maxPageSize,
      maxCount,
      partialPut: declarations.options.partialPut,
      ...base,
      ...changes,
      actions: mergeActions(viewSetLocation(name), base.actions, changes.actions),
    };
    if (base.serializer && changes.serializer) scope.replacements.set(base.serializer, changes.serializer);
    const {
      authenticators = defaults.authenticators,
      permissions = defaults.permissions,
      throttles = defaults.throttles,
    } = options;
    return [{ name, declaration, options, access: { authenticators, permissions, throttles } }];
  });
}

/** Whether anyone may read every row through this viewset. */
function isOpen({ options, access }: VersionedViewSet): boolean {
  const reads = builtInKinds(options).filter((kind) => kind === 'list' || kind === 'retrieve');
  const permissions = reads.flatMap((kind) => overridesOf(options, kind).permissions ?? access.permissions);
  const isWhole = options.scope === undefined && options.topLevel !== false && !options.singleton;
  return isWhole && reads.length > 0 && permissions.every(({ publicRead }) => publicRead);
}

/** The serializer that a viewset shows stored rows with: its own, unless every read has another. None if it cannot read. */
function readSerializerOf(options: ViewSetOptions): SerializerDeclaration | undefined {
  const shown = (['retrieve', 'list', 'events'] as const).flatMap((kind) => {
    const { declares, output, serializer } = overridesOf(options, kind);
    if (!declares && !builtInKinds(options).includes(kind)) return [];
    const declared = (declares ? output : serializer) ?? options.serializer;
    return declared && declared.model === options.serializer?.model ? [declared] : [];
  });
  return shown.find((declared) => declared === options.serializer) ?? shown[0];
}

/** Notes what a model's viewset means for the relations that lead to the model, and for those of its serializer. */
function prepareViewSet(scope: VersionScope, entry: VersionedViewSet, model: Model): void {
  const { name, options } = entry;
  const resolve = (declared: unknown): SerializerDeclaration => scope.resolve(declared, viewSetLocation(name));
  if (!scope.primary.has(model.name)) {
    scope.primary.set(model.name, resolve(options.serializer));
    scope.primaryResource.set(model.name, name);
  }
  // What a singleton shows of the caller's own row is not for the rows that relations lead to.
  const shown = options.singleton ? undefined : readSerializerOf(options);
  if (shown && !scope.readers.has(model.name)) {
    const serializer = resolve(shown);
    scope.readers.set(model.name, { resource: name, serializer });
    if (shown === options.serializer) scope.nameHints.set(serializer, pascalCase(singularOf(scope, name, options)));
  }
  if (builtInKinds(options).includes('create')) {
    const { serializer = options.serializer, run } = overridesOf(options, 'create');
    const input = resolve(serializer);
    const { create, validate } = scope.fieldList(input).options;
    const hasHook = Boolean(run ?? options.performCreate ?? create ?? validate);
    scope.createsFromInput.set(input, !hasHook && scope.createsFromInput.get(input) !== false);
  }
  if (!isOpen(entry) && !scope.policy(model).scope) scope.restrictedViewSets.set(model.name, name);
}

/** A relation takes all that its rows' viewset offers to anyone. Otherwise it takes only what it shows. */
function nestedListings(
  scope: VersionScope,
  entries: readonly VersionedViewSet[],
  resources: ReadonlyMap<string, Resource>,
): Map<Serializer, Listing> {
  const listings = new Map<Serializer, Listing>();
  for (const serializer of scope.serializers.values()) {
    const model = serializer.model?.name ?? '';
    const resource = scope.readers.get(model)?.resource ?? scope.primaryResource.get(model);
    const entry = entries.find(({ name }) => name === resource);
    const listing = entry && resources.get(entry.name)?.listing;
    if (!entry || !listing) continue;
    const isWhole = listing.serializer === serializer && isOpen(entry);
    listings.set(serializer, isWhole ? listing : shownListing(listing, serializer));
  }
  return listings;
}

function checkResources(resources: ReadonlyMap<string, Resource>): void {
  const operations = new Map<string, string>();
  for (const resource of resources.values()) {
    const location = viewSetLocation(resource.name);
    for (const { operation, name } of resource.actions.values()) {
      if (operation === undefined) continue;
      const other = operations.get(operation);
      if (other)
        location.fail(
          `"${other}" has a GraphQL field "${operation}" too. Set "singular", or "operation" on "${name}".`,
        );
      operations.set(operation, resource.name);
    }
    checkParents(resource, resources, location.at('parents'));
  }
}

/** Collects the field rules of a version, and returns the function that compiles it once those of all are known. */
export function prepareVersion(
  name: string,
  declarations: Declarations,
  scope: VersionScope,
  defaults: Required<AccessRules>,
): () => Version {
  const entries = entriesOf(declarations, name, defaults, scope);
  const seen = new Set<SerializerDeclaration>();
  // A singleton goes last, so that the viewset of all its model's rows gives them their name.
  const rank = ({ options }: VersionedViewSet): number => Number(options.singleton === true);
  for (const entry of [...entries].sort((one, other) => rank(one) - rank(other))) {
    const { serializer, actions = {} } = entry.options;
    const location = viewSetLocation(entry.name);
    const ofActions = Object.values(actions).flatMap((action) =>
      action ? [action.serializer, action.input, action.output] : [],
    );
    for (const declared of [serializer, ...ofActions])
      if (declared) scope.collectFieldRules(scope.resolve(declared, location), seen);
    const model = serializer && scope.modelOf(asSerializer(serializer, location));
    if (model) prepareViewSet(scope, entry, model);
    for (const declared of [serializer, ...ofActions])
      if (declared) scope.serve(scope.modelOf(declared), `by the viewset "${entry.name}"`);
  }
  const extras = (declarations.options.serializers ?? []).map((extra) =>
    scope.resolve(extra, new ErrorLocation('createApi, serializers')),
  );
  for (const extra of extras) scope.collectFieldRules(extra, seen);
  for (const replaced of scope.replacements.keys()) scope.collectFieldRules(replaced, seen);
  return () => compileVersion(name, scope, entries, extras);
}

function compileVersion(
  name: string,
  scope: VersionScope,
  entries: readonly VersionedViewSet[],
  extras: readonly SerializerDeclaration[],
): Version {
  const resources = new Map(
    entries.map(({ name, declaration, options, access }) => [
      name,
      { ...compileResource(scope, name, options, access), declaration },
    ]),
  );
  const serializers = [...scope.serializers.values()];
  for (const { model, name: shown } of serializers) scope.serve(model, `by the serializer ${shown}`);
  const compiled = (declaration: SerializerDeclaration, index: number) =>
    compileSerializer(scope, declaration, `Script${index}`);
  extras.forEach(compiled);
  for (const serializer of scope.serializers.values()) checkNesting(serializer);
  checkResources(resources);
  return {
    name,
    resources,
    serializers,
    declared: new Map([
      ...scope.serializers,
      ...[...scope.replacements].map(([base, replacement]) => [base, compiled(replacement, 0)] as const),
    ]),
    primary: new Map([...scope.primary].map(([model, declaration]) => [model, compiled(declaration, 0)])),
    listings: nestedListings(scope, entries, resources),
  };
}
