// Turns the ways to list a serializer's fields (a record, names, 'all', exclude, rename) into one.
import type { Model } from '../models/metadata.js';
import { unsupportedType } from '../models/text-types.js';
import type { Policy } from './compiled.js';
import type { FieldDeclaration, FieldOptions, SerializerDeclaration, SerializerOptions } from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import type { Spelling } from './names.js';

export interface FieldList {
  readonly fields: ReadonlyMap<string, FieldDeclaration>;
  /** The name that a renamed field has now, by its first name. */
  readonly renamed: ReadonlyMap<string, string>;
  /** Each option as the last layer that states it has it. */
  readonly options: SerializerOptions;
}

const optionKeys = ['name', 'description', 'fields', 'exclude', 'rename', 'validate'];
const modelOptionKeys = [...optionKeys, 'depth', 'unique', 'create', 'update'];

/** Columns declared `Unsupported` are served only when a serializer names them. */
function isServedByDefault(model: Model, name: string): boolean {
  const column = model.columns[name];
  return !column || !unsupportedType(column);
}

/** As in DRF: the columns and the forward and many-to-many relations, but no reverse ones. */
function allNames(model: Model, policy: Policy): string[] {
  const relations = Object.values(model.relations).filter((relation) => relation.owner || relation.joinTable);
  const foreignKeys = relations.flatMap((relation) => (relation.owner ? relation.from : []));
  return [
    ...Object.keys(model.columns).filter(
      (name) => !foreignKeys.includes(name) && name !== policy.softDelete?.name && isServedByDefault(model, name),
    ),
    ...relations.map(({ name }) => name),
  ];
}

function declarationOf(entry: true | FieldOptions | FieldDeclaration, location: ErrorLocation): FieldDeclaration {
  if (entry === true) return { declares: 'model', options: {} };
  if (typeof entry !== 'object' || entry === null)
    location.fail('a field must be true, an object of rules, or made by field.*.');
  if (!('declares' in entry)) return { declares: 'model', options: entry };
  if ('layers' in entry) location.fail('wrap the serializer: field.nested(() => serializer).');
  return entry;
}

function withSource(field: FieldDeclaration, source: string): FieldDeclaration {
  if (field.declares === 'computed' || field.declares === 'sql') return field;
  return { ...field, options: { ...field.options, source: field.options.source ?? source } };
}

/** Renames every field that the API spells otherwise. */
export function respell(list: FieldList, spell: Spelling, location: ErrorLocation): FieldList {
  const fields = new Map<string, FieldDeclaration>();
  const renamed = new Map([...list.renamed].map(([from, to]) => [from, spell(to)]));
  for (const [declared, field] of list.fields) {
    const name = spell(declared);
    if (fields.has(name)) {
      const twin = [...list.fields.keys()].find((other) => spell(other) === name);
      location.fail(
        `"${twin}" and "${declared}" are both "${name}" in camelCase. Give one another name with "rename".`,
      );
    }
    fields.set(name, name === declared ? field : withSource(field, declared));
    if (name !== declared) renamed.set(declared, name);
  }
  return { ...list, fields, renamed };
}

export function listFields(
  declaration: SerializerDeclaration,
  policy: Policy | undefined,
  location: ErrorLocation,
): FieldList {
  let fields = new Map<string, FieldDeclaration>();
  const renamed = new Map<string, string>();
  for (const [index, layer] of declaration.layers.entries()) {
    location.checkOptions(layer, policy ? modelOptionKeys : optionKeys);
    for (const entry of layer.unique ?? [])
      location.at('unique').checkOptions(entry, ['fields', 'reportOn', 'message']);
    if (layer.depth !== undefined && !(Number.isInteger(layer.depth) && layer.depth >= 0))
      location.fail('"depth" must be a whole number, 0 or more.');
    const listed = layer.fields ?? (index > 0 ? [] : layer.exclude && 'all');
    if (!listed) location.fail(`it lists no fields. Give "fields", or "exclude".`);
    const names = listed === 'all' ? (policy ? allNames(policy.model, policy) : []) : listed;
    const entries = Array.isArray(names) ? names.map((name): [string, true] => [name, true]) : Object.entries(names);
    for (const [name, entry] of entries) {
      if (entry === false) fields.delete(name);
      else fields.set(name, declarationOf(entry, location.at(`field "${name}"`)));
    }
    for (const name of layer.exclude ?? []) {
      if (!fields.has(name) && (!policy || isServedByDefault(policy.model, name)))
        location.at('exclude').unknown('field', name, fields.keys());
      fields.delete(name);
    }
    for (const [from, to] of Object.entries(layer.rename ?? {})) {
      if (!fields.has(from)) location.at('rename').unknown('field', from, fields.keys());
      if (fields.has(to)) location.at('rename').fail(`there is a field "${to}" already. Choose another name.`);
      fields = new Map(
        [...fields].map(([name, field]) => (name === from ? [to, withSource(field, from)] : [name, field])),
      );
      renamed.set(from, to);
    }
  }
  const options = Object.assign({}, ...declaration.layers, { name: declaration.layers.at(-1)?.name });
  return { fields, renamed, options };
}
