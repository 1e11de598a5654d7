// All the actions of one viewset: those of its mixins, and those that it declares.
import { own } from '../models/values.js';
import {
  type ActionOwner,
  builtIn,
  builtInAction,
  builtInKinds,
  customAction,
  customKeys,
  isSwitchedOff,
  overridesOf,
} from './actions.js';
import type { Action, Method } from './compiled.js';
import type { ActionOptions } from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import { isName, pascalCase } from './names.js';

const commonKeys = [
  'declares',
  'kind',
  'description',
  'deprecated',
  'path',
  'authenticators',
  'permissions',
  'throttles',
];

/** The built-in list under another name. What is overridden of `list` holds for it too, so that it is no way round. */
function listAction(owner: ActionOwner, name: string, declared: ActionOptions, location: ErrorLocation): Action {
  location.checkOptions(declared, [...commonKeys, 'scope', 'serializer', 'operation']);
  const { declares: _declares, kind: _kind, scope, path = owner.spell(name), ...stated } = declared;
  const { declares, authenticators, permissions, throttles, serializer, secret, run } = overridesOf(
    owner.options,
    'list',
  );
  // The `run` of a custom action that is called "list" takes other arguments, and pages nothing.
  const inherited = { authenticators, permissions, throttles, serializer, secret, run: declares ? undefined : run };
  const operation = owner.singular + pascalCase(name);
  const merged = Object.entries({ ...inherited, operation, ...stated });
  const list = Object.fromEntries(merged.filter(([, value]) => value !== undefined));
  const action = builtInAction({ ...owner, options: { ...owner.options, actions: { list } } }, 'list');
  return { ...action, name, path, followed: ['list'], scope: owner.rule(scope ?? true, location.at('scope')) };
}

function linkActions(owner: ActionOwner, name: string, declared: ActionOptions, location: ErrorLocation): Action[] {
  location.checkOptions(declared, [...commonKeys, 'relation', 'to', 'undo', 'input']);
  const { undo = `un${name}`, path = owner.spell(name), relation } = declared;
  if (!isName(undo)) location.fail('"undo" is the name of an action. Write it with letters, digits and underscores.');
  const link = owner.link(declared, location);
  const who = link.to ? 'one row' : 'the caller';
  const make = (called: string, method: Method, description: string): Action => ({
    ...customAction(owner, called, { ...declared, detail: true, method, path, description }),
    link: { ...link, unlinks: method === 'DELETE' },
  });
  const adds = make(name, 'POST', declared.description ?? `Adds ${who} to \`${relation}\`. A repeat changes nothing.`);
  if (own(owner.options.actions ?? {}, undo) === false) return [adds];
  return [adds, make(undo, 'DELETE', `Removes ${who} from \`${relation}\`. A repeat changes nothing.`)];
}

function declaredActions(owner: ActionOwner, name: string, declared: ActionOptions): Action[] {
  const location = owner.location.at(`action "${name}"`);
  if (declared.declares !== 'action' || !(declared.kind || typeof declared.run === 'function'))
    location.fail('the viewset has no such built-in action. Add its mixin, or make a custom one with action({ run }).');
  if (!isName(name)) location.fail('name it with letters, digits and underscores, and give "path" for its URL.');
  if (!declared.kind) {
    location.checkOptions(declared, customKeys);
    return [customAction(owner, name, declared)];
  }
  if (own(builtIn, name)) location.fail('that is the name of a built-in action. Choose another.');
  return declared.kind === 'list'
    ? [listAction(owner, name, declared, location)]
    : linkActions(owner, name, declared, location);
}

export function compileActions(owner: ActionOwner): Map<string, Action> {
  const actions = new Map<string, Action>(
    builtInKinds(owner.options).map((kind) => [kind, builtInAction(owner, kind)]),
  );
  for (const [name, declared] of Object.entries(owner.options.actions ?? {})) {
    if (declared === undefined)
      owner.location
        .at(`action "${name}"`)
        .fail('it is undefined. Give it a value or leave it out, and look for an import cycle.');
    if (!declared || builtInKinds(owner.options).some((kind) => kind === name)) continue;
    if (!declared.declares && isSwitchedOff(owner.options, name)) continue;
    for (const action of declaredActions(owner, name, declared)) {
      if (actions.has(action.name)) owner.location.fail(`two actions are called "${action.name}". Rename one.`);
      actions.set(action.name, action);
    }
  }
  const routes = new Map<string, string>();
  for (const { name, method, detail, path } of actions.values()) {
    const route = `${method} ${detail && !owner.options.singleton} ${path}`;
    if (routes.has(route))
      owner.location.fail(`"${name}" and "${routes.get(route)}" have the same route. Give one another "path".`);
    routes.set(route, name);
  }
  if (actions.size === 0) owner.location.fail('it has no actions. Give it "mixins" or "actions".');
  return actions;
}
