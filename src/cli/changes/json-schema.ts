import { isPlainObject } from '../../models/values.js';

export type SchemaNode = Record<string, unknown>;

/** Whether a client sends the value or reads it. What it sends may only widen, and what it reads only narrow. */
export type Direction = 'request' | 'response';

const lowerBounds = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems'];
const upperBounds = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems'];

export function nodeOf(value: unknown): SchemaNode {
  return isPlainObject(value) ? value : {};
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** Follows `$ref` inside one document. */
export function resolve(document: SchemaNode, value: unknown): SchemaNode {
  const { $ref } = nodeOf(value);
  if (typeof $ref !== 'string') return nodeOf(value);
  const steps = $ref.split('/').slice(1);
  return nodeOf(steps.reduce<unknown>((node, step) => nodeOf(node)[step], document));
}

function merge(parts: readonly SchemaNode[]): SchemaNode {
  const properties = Object.assign({}, ...parts.map((part) => nodeOf(part.properties)));
  return Object.assign({}, ...parts, { properties, required: parts.flatMap((part) => listOf(part.required)) });
}

/** A schema as its alternatives, each of one type. */
function alternatives(document: SchemaNode, value: unknown): SchemaNode[] {
  const schema = resolve(document, value);
  const choices = listOf(schema.anyOf ?? schema.oneOf);
  if (choices.length > 0) return choices.flatMap((choice) => alternatives(document, choice));
  if (schema.allOf) return [merge(listOf(schema.allOf).map((part) => resolve(document, part)))];
  return Array.isArray(schema.type) ? schema.type.map((type) => ({ ...schema, type })) : [schema];
}

function covers(wide: SchemaNode, narrow: SchemaNode): boolean {
  return wide.type === undefined || wide.type === narrow.type || (wide.type === 'number' && narrow.type === 'integer');
}

function valuesOf(schema: SchemaNode): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined;
}

function tightenedRules(before: SchemaNode, after: SchemaNode): string[] {
  const bound = (schema: SchemaNode, rule: string, absent: number): number => Number(schema[rule] ?? absent);
  return [
    ...lowerBounds.filter((rule) => bound(after, rule, -Infinity) > bound(before, rule, -Infinity)),
    ...upperBounds.filter((rule) => bound(after, rule, Infinity) < bound(before, rule, Infinity)),
    ...['pattern', 'format'].filter((rule) => after[rule] !== undefined && after[rule] !== before[rule]),
  ];
}

/** Compares the schemas of one request or response in two documents. */
export class SchemaComparison {
  /** Pairs of schemas that were met. Serializers lead back to each other, and one report of a change is enough. */
  private readonly met = new Map<SchemaNode, Set<SchemaNode>>();

  constructor(
    private readonly older: SchemaNode,
    private readonly newer: SchemaNode,
    private readonly direction: Direction,
  ) {}

  changes(before: unknown, after: unknown, place: string): string[] {
    const isRequest = this.direction === 'request';
    const [was, is] = [alternatives(this.older, before), alternatives(this.newer, after)];
    const [narrow, wide] = isRequest ? [was, is] : [is, was];
    return narrow.flatMap((shape) => {
      const matches = wide.filter((other) => covers(other, shape));
      const type = shape.type ?? 'any value';
      if (matches.length === 0) return isRequest ? `${place} no longer takes ${type}` : `${place} may now be ${type}`;
      const outcomes = matches.map((other) =>
        isRequest ? this.within(shape, other, place) : this.within(other, shape, place),
      );
      return outcomes.sort((a, b) => a.length - b.length)[0] ?? [];
    });
  }

  private within(before: SchemaNode, after: SchemaNode, place: string): string[] {
    if (before.properties) {
      const partners = this.met.get(before) ?? new Set();
      if (partners.has(after)) return [];
      this.met.set(before, partners.add(after));
    }
    return [
      ...this.ruleChanges(before, after, place),
      ...(before.items ? this.changes(before.items, after.items, `${place}[]`) : []),
      ...this.propertyChanges(before, after, place),
    ];
  }

  private ruleChanges(before: SchemaNode, after: SchemaNode, place: string): string[] {
    if (before.type === 'null') return [];
    const [was, is] = [valuesOf(before), valuesOf(after)];
    if (this.direction === 'response') {
      const reformatted = before.format !== undefined && before.format !== after.format;
      return reformatted ? [`${place} no longer has the format ${before.format}`] : [];
    }
    const lost = is && (was?.filter((value) => !is.includes(value)).map(String) ?? ['other values than its choices']);
    return [
      ...(lost ?? []).map((value) => `${place} no longer takes ${value}`),
      ...tightenedRules(before, after).map((rule) => `${place} has a stricter ${rule}: ${after[rule]}`),
    ];
  }

  private propertyChanges(before: SchemaNode, after: SchemaNode, place: string): string[] {
    const [was, is] = [listOf(before.required), listOf(after.required)];
    const properties = nodeOf(after.properties);
    const kept = Object.entries(nodeOf(before.properties)).flatMap(([name, schema]) => {
      const here = `${place}.${name}`;
      if (!Object.hasOwn(properties, name)) return `${here} was removed`;
      const mayBeAbsent = this.direction === 'response' && was.includes(name) && !is.includes(name);
      return mayBeAbsent ? `${here} may now be absent` : this.changes(schema, properties[name], here);
    });
    const demanded = this.direction === 'request' ? is.filter((name) => !was.includes(name)) : [];
    return [...kept, ...demanded.map((name) => `${place}.${name} is now required`)];
  }
}
