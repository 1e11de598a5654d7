// The resources whose rows a resource is served under, as books are under /publishers/1/books/.
import type { Model } from '../models/metadata.js';
import { own } from '../models/values.js';
import type { RelationField, Resource, Serializer, Version } from './compiled.js';
import type { ViewSetOptions } from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import { findField } from './listing.js';
import { resolvePath } from './paths.js';
import { relationField } from './relation-fields.js';
import type { VersionScope } from './scope.js';

/** A relation of the model that the serializer has no field for. Nothing shows it, so it has no serializer either. */
function unlistedField(scope: VersionScope, owner: Serializer, name: string, location: ErrorLocation): RelationField {
  const model = owner.model as Model;
  const context = { scope, model, location, name, owner: owner.declaration, serializer: () => owner };
  return relationField(context, { readOnly: true, expand: false }, resolvePath(scope, model, name, location));
}

export function compileParents(
  scope: VersionScope,
  serializer: Serializer,
  { parents = {}, topLevel }: ViewSetOptions,
  location: ErrorLocation,
): Resource['parents'] {
  if (topLevel === false && Object.keys(parents).length === 0)
    location.fail('with topLevel: false it is served only under a parent. Name one in "parents".');
  return Object.entries(parents).map(([resource, name]) => {
    const here: ErrorLocation = location.at('parents');
    const isRelation = own((serializer.model as Model).relations, name) !== undefined;
    const field = findField(scope, serializer, name) ?? (isRelation && unlistedField(scope, serializer, name, here));
    if (field && field.kind === 'relation') return { resource, field };
    const relations = Object.keys((serializer.model as Model).relations).join(', ') || '(none)';
    return here.fail(
      `"${name}" is not a relation. The key is the parent's registered name, and the value is the relation to it: ${relations}.`,
    );
  });
}

export function checkParents(
  { parents }: Resource,
  resources: ReadonlyMap<string, Resource>,
  location: ErrorLocation,
): void {
  for (const { resource, field } of parents) {
    const parent = resources.get(resource) ?? location.unknown('viewset', resource, resources.keys());
    if (parent.serializer?.model !== field.steps.at(-1)?.to)
      location.fail(`"${field.name}" is not a relation to the model of "${resource}". Name the field that is.`);
    // A path holds one parent, so the parent's own would never be checked.
    if (!parent.topLevel) location.fail(`"${resource}" is only served under a parent itself. Routes nest one level.`);
  }
}

/** The resources of which a call must name one row. None for a resource that is also served on its own. */
export function requiredParents({ resources }: Version, { topLevel, parents }: Resource): Resource[] {
  return topLevel ? [] : parents.flatMap(({ resource }) => resources.get(resource) ?? []);
}
