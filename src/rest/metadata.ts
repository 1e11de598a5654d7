import { allowedAction } from '../actions/index.js';
import type { FieldType } from '../fields/field-type.js';
import { isPlainObject, type Json } from '../models/values.js';
import type { Action, Field, Serializer } from '../registry/compiled.js';
import type { Spelling } from '../registry/names.js';
import type { IncomingRequest } from './request.js';

type Description = Record<string, Json | undefined>;

function labelOf(name: string): string {
  const spaced = name.replaceAll('_', ' ').replace(/(?<=[a-z\d])[A-Z](?![A-Z])/g, (head) => ` ${head.toLowerCase()}`);
  return name === 'id' ? 'ID' : spaced.charAt(0).toUpperCase() + spaced.slice(1);
}

function bound(value: FieldType['rules']['min']): Json | undefined {
  if (value instanceof Date) return value.toISOString();
  return typeof value === 'bigint' ? String(value) : value;
}

function describeType({ label, rules }: FieldType, writable: boolean): Description {
  const child = rules.child && defined(describeType(rules.child, writable));
  if (!writable) return { type: label, child };
  const { choices } = rules;
  const labelled = Array.isArray(choices) ? choices.map((value) => [value, value]) : choices && Object.entries(choices);
  return {
    type: label,
    min_length: rules.minLength,
    max_length: rules.maxLength,
    min_value: bound(rules.min),
    max_value: bound(rules.max),
    choices: labelled?.map(([value, shown]) => ({ value, display_name: shown })),
    child,
  };
}

function describeObjects(target: Serializer, many: boolean, above: readonly Serializer[]): Description {
  const one = { type: 'nested object', children: above.includes(target) ? undefined : describeFields(target, above) };
  return many ? { type: 'field', child: defined(one) } : one;
}

function describeValue(field: Field, above: readonly Serializer[]): Description {
  if (field.kind === 'value') return describeType(field.type, field.input !== undefined);
  if (field.kind === 'computed' && field.type) {
    const one = describeType(field.type, false);
    return field.many ? { type: 'list', child: defined(one) } : one;
  }
  const asObjects = field.kind !== 'relation' || (field.write ? field.write === 'nested' : field.nested);
  return asObjects && field.target ? describeObjects(field.target, field.many, above) : { type: 'field' };
}

function defined(description: Description): Json {
  return Object.fromEntries(
    Object.entries(description).filter((entry): entry is [string, Json] => entry[1] !== undefined),
  );
}

/** DRF's metadata for each field. `above` holds the serializers that it is nested in, to stop a cycle. */
function describeFields(serializer: Serializer, above: readonly Serializer[] = []): Json {
  const fields = [...serializer.fields.values()].filter(
    ({ input, readable, onRequest }) => input || (readable && !onRequest),
  );
  return Object.fromEntries(
    fields.map((field) => {
      const { type, ...details } = describeValue(field, [...above, serializer]);
      const basics = { type, required: field.input?.required ?? false, read_only: !field.input };
      return [field.name, defined({ ...basics, label: labelOf(field.name), help_text: field.description, ...details })];
    }),
  );
}

/** DRF's keys as this API spells them. The names of fields among them are spelt so already. */
function respelt(value: Json, spell: Spelling): Json {
  if (Array.isArray(value)) return value.map((item) => respelt(item, spell));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [spell(key), respelt(item as Json, spell)]));
}

/** The form of a viewset's own URL also shows what comes back, as the login shows its token. */
function formOf({ path, output, partial }: Action, input: Serializer): Serializer {
  const returned = [...(path === '' && output ? output.fields : [])].filter(([name]) => !input.fields.has(name));
  const readOnly = returned.map(([name, field]): [string, Field] => [name, { ...field, input: undefined }]);
  const taken = [...input.fields].map(([name, field]): [string, Field] => [
    name,
    partial && field.input ? { ...field, input: { ...field.input, required: false } } : field,
  ]);
  return { ...input, fields: new Map([...taken, ...readOnly]) };
}

/** The fields of the POST and the PUT that this caller may make here. */
async function describeActions({
  caller,
  route,
  resource,
  lookup,
  parent,
}: IncomingRequest): Promise<Json | undefined> {
  const described: Record<string, Json> = {};
  for (const method of ['POST', 'PUT'] as const) {
    const action = route?.actions.get(method);
    if (!resource || !action?.input) continue;
    const allowed = await allowedAction(caller, resource, action, { lookup, parent });
    if (allowed?.input)
      described[method] = respelt(describeFields(formOf(action, allowed.input)), caller.runtime.registry.spell);
  }
  return Object.keys(described).length > 0 ? described : undefined;
}

/** The body of an OPTIONS response. */
export async function describeRoute(request: IncomingRequest): Promise<Json> {
  const { route, endpoint } = request;
  const ownPath = [...(route?.actions.values() ?? [])].find(({ path }) => path !== '');
  const standard = defined({
    name: ownPath ? labelOf(ownPath.path.replaceAll('-', ' ')) : route?.title,
    description: ownPath?.description ?? route?.resource?.description ?? route?.view?.description ?? '',
    renders: endpoint.renderers.map(({ mediaType }) => mediaType),
    parses: endpoint.parsers.map(({ mediaType }) => mediaType),
    actions: await describeActions(request),
  });
  return endpoint.metadata ? endpoint.metadata(standard, request) : standard;
}
