import type { Json } from '../../models/values.js';
import { type Content, type Html, html, joined, prose } from './html.js';

/** As much of JSON Schema as the reference page shows. */
export interface Schema {
  readonly $ref?: string;
  readonly type?: string | readonly string[];
  readonly format?: string;
  readonly enum?: readonly Json[];
  readonly const?: Json;
  readonly items?: Schema;
  readonly anyOf?: readonly Schema[];
  readonly oneOf?: readonly Schema[];
  readonly allOf?: readonly Schema[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly description?: string;
  readonly [keyword: string]: unknown;
}

const BOUNDS = ['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems', 'pattern'];

export function referenceName(reference: string): string {
  return reference.slice(reference.lastIndexOf('/') + 1);
}

/** Gives the address at which a named schema is shown. */
export type SchemaLink = (name: string) => string;

function plainType(link: SchemaLink, type: string, schema: Schema): Content {
  if (type === 'array') return html`Array&lt;${typeText(link, schema.items ?? {})}&gt;`;
  if (type === 'object' && schema.properties) {
    const members = Object.entries(schema.properties).map(([name, member]) => html`${name}: ${typeText(link, member)}`);
    return html`{ ${joined(members, ', ')} }`;
  }
  return type === 'string' && schema.format ? `string (${schema.format})` : type;
}

/** A schema on one line, with links to the named ones. */
export function typeText(link: SchemaLink, schema: Schema): Content {
  if (schema.$ref) return html`<a href="${link(referenceName(schema.$ref))}">${referenceName(schema.$ref)}</a>`;
  const values = schema.const === undefined ? schema.enum : [schema.const];
  if (values) return values.map((value) => JSON.stringify(value)).join(' | ');
  const alternatives = schema.anyOf ?? schema.oneOf;
  if (alternatives)
    return joined(
      alternatives.map((each) => typeText(link, each)),
      ' | ',
    );
  if (schema.allOf)
    return joined(
      schema.allOf.map((each) => typeText(link, each)),
      ' & ',
    );
  const types = [schema.type ?? 'JSON'].flat().map((type) => plainType(link, type, schema));
  return joined(types, ' | ');
}

/** One row of a list of names and types. */
export function entry(
  link: SchemaLink,
  name: Content,
  schema: Schema | undefined,
  description: string | undefined,
  control?: Html,
): Html {
  const bounds = BOUNDS.filter((keyword) => schema?.[keyword] !== undefined).map(
    (keyword) => `${keyword} ${schema?.[keyword]}`,
  );
  return html`<div><dt>${name}</dt><dd>${schema && html`<code>${typeText(link, schema)}</code>`}
<span class="hint">${bounds.join(', ')}</span><div class="hint">${prose(description)}</div>${control}</dd></div>`;
}
