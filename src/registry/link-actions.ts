// `action.link` declares two actions: one links a row to the row in the path, and one unlinks it.
import type { Model } from '../models/metadata.js';
import type { Link, Registry } from './compiled.js';
import type { Step } from './conditions.js';
import type { ActionOptions } from './declarations.js';
import { ErrorLocation } from './error-location.js';
import { resolvePath } from './paths.js';
import type { VersionScope } from './scope.js';

export function compileLink(
  scope: VersionScope,
  model: Model | undefined,
  { relation, to }: ActionOptions,
  location: ErrorLocation,
): Omit<Link, 'unlinks'> {
  if (!model) return location.fail('it needs a model. Use genericViewSet(serializer, …).');
  if (typeof relation !== 'string') location.fail('give action.link() the name of a relation first.');
  const { steps, column } = resolvePath(scope, model, relation as string, location);
  const [first, through] = steps;
  const isJoinModel = steps.length === 2 && !first?.relation.joinTable && through?.relation.owner;
  if (column || !first?.relation.list || !(steps.length === 1 || isJoinModel)) {
    location.fail(
      `"${relation}" is not a list of related rows. Name one, or a path through a join model such as "likes.user".`,
    );
  }
  const path = steps as [Step, ...Step[]];
  const writeRules = scope.fieldRules.ofSerializers(model, path[0].relation.name, 'canWrite');
  return { name: relation as string, steps, to, writeRules, farWriteRules: scope.farWriteRules(path) };
}

/** A link without `to` is one to the caller. */
export function checkLinksToCaller({ versions, userModel }: Registry): void {
  for (const resource of [...versions.values()].flatMap(({ resources }) => [...resources.values()])) {
    for (const { name, link } of resource.actions.values()) {
      const target = link?.steps.at(-1)?.to;
      if (!link || link.to || target === userModel) continue;
      new ErrorLocation(`Viewset "${resource.name}"`)
        .at(`action "${name}"`)
        .fail(`it would link the caller, but ${target?.name} is not the user model. Say which row with "to".`);
    }
  }
}
