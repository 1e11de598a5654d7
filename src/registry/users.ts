import type { Model } from '../models/metadata.js';
import { own } from '../models/values.js';
import type { Compilation } from './catalog.js';
import type { Registry } from './compiled.js';
import type { DefineOptions } from './declarations.js';
import { ErrorLocation } from './error-location.js';

function checkFlag(userModel: Model | undefined, name: string, location: ErrorLocation): void {
  const { columns, name: model } = userModel ?? location.fail('it is a column of the user model. Name that in "user".');
  const flags = Object.values(columns).filter(({ type, list }) => type === 'Boolean' && !list);
  if (flags.some((column) => column === own(columns, name))) return;
  location.unknown(
    `Boolean column of ${model}`,
    name,
    flags.map((column) => column.name),
  );
}

/** What `define` says of the application's callers. */
export function compileUsers(
  compilation: Compilation,
  options: DefineOptions,
): Pick<Registry, 'userModel' | 'activeColumn' | 'staffColumn' | 'state'> {
  const { user, activeColumn, staffColumn = 'is_staff', state } = options;
  const location = new ErrorLocation('define');
  const userModel = user === undefined ? undefined : compilation.model(user, location.at('user'));
  for (const option of ['activeColumn', 'staffColumn'] as const)
    if (option in options) checkFlag(userModel, String(options[option]), location.at(option));
  if ('state' in options && typeof state !== 'function')
    location.fail('"state" takes a function. Give it one or leave it out, and look for an import cycle.');
  return { userModel, activeColumn, staffColumn, state };
}
