// Fields whose value the server sets.
import type { Field } from './compiled.js';
import type { FieldOptions } from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import type { FieldContext } from './field-base.js';
import { ownColumns } from './uniques.js';
import { memberNames } from './where.js';

const inputOptions = ['required', 'default', 'validate', 'schema', 'canWrite', 'write', 'createMissing'] as const;

export function withSetter({ model, location }: FieldContext, field: Field, options: FieldOptions): Field {
  const { set, setOnUpdate = false } = options;
  if (set === undefined)
    return setOnUpdate ? location.fail('"setOnUpdate" runs "set" again, and there is none. Add "set".') : field;
  if (typeof set !== 'function') location.fail('"set" must be a function, as in set: ({ user }) => user.');
  if (!model || model.view || ownColumns(field).length === 0)
    return location.fail('"set" needs a column of the row itself, or a relation whose key the row holds. Use a hook.');
  const idle = options.readOnly === false ? 'readOnly' : inputOptions.find((name) => options[name] !== undefined);
  if (idle) location.fail(`the server sets it, so "${idle}" would do nothing. Remove that, or "set".`);
  if (setOnUpdate && options.createOnly) location.fail('it has both "createOnly" and "setOnUpdate". Keep one.');
  if (typeof setOnUpdate !== 'boolean') {
    if (!Array.isArray(setOnUpdate)) location.fail(`"setOnUpdate" must be true, or a list such as ['title'].`);
    const members = [...memberNames(model)];
    for (const name of setOnUpdate)
      if (!members.includes(name)) location.at('setOnUpdate').unknown(`field of ${model.name}`, name, members);
  }
  return { ...field, setter: { value: set, onUpdate: setOnUpdate } };
}

/** Refuses a second field that writes what the server sets. A composite foreign key may share a column with it. */
export function checkSetters(fields: ReadonlyMap<string, Field>, location: ErrorLocation): void {
  for (const field of fields.values()) {
    if (!field.setter) continue;
    const columns = ownColumns(field);
    for (const other of fields.values()) {
      const written = other !== field && (other.input || other.setter) ? ownColumns(other) : [];
      if (written.length > 0 && written.every((column) => columns.includes(column)))
        location
          .at(`field "${other.name}"`)
          .fail(`it writes what the server sets in "${field.name}". Make it readOnly.`);
    }
  }
}
