import { arrayOf, compact, type JsonObject } from '../../json-schema/keywords.js';
import { filterDescription, filterSchema, orderingSchema } from '../../json-schema/lists.js';
import type { Schemas } from '../../json-schema/schemas.js';
import type { Json } from '../../models/values.js';
import type { Action, Field, KeyPart, Listing, Serializer, Version } from '../../registry/compiled.js';
import { pascalCase } from '../../registry/names.js';
import type { Renderer, Route } from '../contracts.js';
import { type IsTaken, offeredFilters } from '../own-parameters.js';
import { exportFormats } from '../spreadsheets/export-formats.js';

const TEXT = { type: 'string' };
export const COMMA_SEPARATED = { style: 'form', explode: false };

export function inQuery(name: string, description: string | undefined, schema: Json): JsonObject {
  return compact({ name, in: 'query', description, schema });
}

export function inHeader(name: string, description: string): JsonObject {
  return { name, in: 'header', description, schema: TEXT };
}

export function pathParameters(route: Route, schemas: Schemas): JsonObject[] {
  return [...route.path.matchAll(/\{([^}]+)\}/g)].map(([, name = '']) => {
    const owner = name === route.parent?.parameter ? route.parent.resource : route.resource;
    const parts: readonly KeyPart[] = owner?.lookup ?? [];
    const names = parts.map((part) => `\`${part.name}\``).join(', ');
    return compact({
      name,
      in: 'path',
      required: true,
      description: parts.length > 1 ? `${names}, joined by commas.` : undefined,
      schema: parts.length === 1 ? schemas.key(parts) : TEXT,
    });
  });
}

export function filterQuery(version: Version, listing: Listing, schemas: Schemas, isTaken: IsTaken): JsonObject[] {
  const filters = offeredFilters(version, listing, isTaken).map(({ name, filter, lookup }) => ({
    ...inQuery(name, filterDescription(filter, lookup), filterSchema(filter, lookup, schemas)),
    ...((lookup === 'in' || lookup === 'range') && COMMA_SEPARATED),
  }));
  return listing.search ? [inQuery('search', 'Words that must all be found.', TEXT), ...filters] : filters;
}

export function orderingQuery({ ordering }: Listing): JsonObject[] {
  if (ordering.size === 0) return [];
  return [{ ...inQuery('ordering', 'A leading `-` orders downwards.', orderingSchema(ordering)), ...COMMA_SEPARATED }];
}

const targetOf = (field: Field): Serializer | undefined => (field.kind === 'value' ? undefined : field.target);
const isReadable = (field: Field): boolean => field.readable;
const isExpandable = (field: Field): boolean =>
  field.readable &&
  (field.onRequest || field.onRequestInLists || (field.kind === 'relation' && field.target !== undefined));

function namesOf(serializer: Serializer | undefined, offers: (field: Field) => boolean): string[] {
  return [...(serializer?.fields.values() ?? [])].filter(offers).map(({ name }) => name);
}

/** A list of known names, so that a typed client catches a misspelt one. Paths have no end, so a text takes any. */
function pathsQuery(
  name: 'fields' | 'expand',
  description: string,
  serializer: Serializer,
  schemas: Schemas,
): JsonObject {
  const offers = name === 'fields' ? isReadable : isExpandable;
  const path = schemas.named(`${name} ${serializer.id}`, `${serializer.name}${pascalCase(name)}Path`, () => ({
    type: 'string',
    description: `An item of \`${name}\`. For a longer path, send the parameter as one text.`,
    enum: [...serializer.fields.values()]
      .filter(offers)
      .flatMap((field) => [field.name, ...namesOf(targetOf(field), offers).map((inner) => `${field.name}.${inner}`)]),
  }));
  return { ...inQuery(name, description, { anyOf: [TEXT, arrayOf(path)] }), ...COMMA_SEPARATED };
}

export function selectionQuery(serializer: Serializer, schemas: Schemas): JsonObject[] {
  const expandable = namesOf(serializer, isExpandable).map((name) => `\`${name}\``);
  const narrow = 'Comma-separated names, with dots for nested ones. The response has these alone, required or not.';
  const expand = `Comma-separated relations to read as objects, with dots for further steps: ${expandable.join(', ')}.`;
  return [
    namesOf(serializer, isReadable).length > 0
      ? pathsQuery('fields', narrow, serializer, schemas)
      : inQuery('fields', narrow, TEXT),
    ...(expandable.length > 0 ? [pathsQuery('expand', expand, serializer, schemas)] : []),
  ];
}

/** The input of an action that is called by GET. */
export function inputQuery({ fields }: Serializer, schemas: Schemas): JsonObject[] {
  return [...fields.values()].flatMap((field) =>
    field.input
      ? {
          ...inQuery(field.name, field.description, schemas.writeProperty(field, 'create')),
          required: field.input.required,
        }
      : [],
  );
}

export function formatQuery(renderers: readonly Renderer[], action: Action): JsonObject[] {
  if (action.kind === 'export')
    return [
      inQuery('format', 'CSV unless stated.', { type: 'string', enum: exportFormats.map(({ format }) => format) }),
    ];
  const list = action.kind === 'list' || action.aggregates || (action.many && action.method === 'GET');
  const formats = renderers.filter((renderer) => list || !renderer.listsOnly).map((renderer) => renderer.format);
  if (formats.length < 2) return [];
  return [inQuery('format', 'The schemas here describe `json`.', { type: 'string', enum: formats })];
}
