// The query that GraphiQL opens on. It shows what a person would recognise: names, computed values and related rows.
import { type GraphQLObjectType, type GraphQLSchema, getNamedType, isObjectType, isRequiredArgument } from 'graphql';
import type { Field } from '../../registry/compiled.js';
import { generatedAs, type OperationMeta, type SchemaField } from '../field-meta.js';

const ROWS = 5;
const NESTED_ROWS = 3;
const NAME_LIKE = /(name|title|label|subject|headline)$/i;
const KEY_LIKE = /^id$|_id$|[a-z]Id$/;
/** How many plain values, computed values and relations are shown, at each level. */
const LEVELS = [
  { values: 2, computed: 2, relations: 2 },
  { values: 1, computed: 1, relations: 1 },
  { values: 2, computed: 0, relations: 0 },
] as const;

interface Candidate {
  readonly name: string;
  readonly field: Field;
  readonly target?: GraphQLObjectType;
}

function block(head: string, lines: readonly string[]): string[] {
  return [`${head} {`.trim(), ...lines.map((line) => `  ${line}`), '}'];
}

/** A field with a read rule might be null for an anonymous caller. */
function candidates(type: GraphQLObjectType): Candidate[] {
  return Object.values(type.getFields()).flatMap((each) => {
    const meta = generatedAs(each)?.meta;
    if (meta?.kind !== 'field' || each.deprecationReason || meta.field.canRead) return [];
    const target = getNamedType(each.type);
    // A whole list might pass the limit on rows.
    const isPaged = each.args.some(({ name }) => name === 'first');
    const name = isPaged ? `${each.name}(first: ${NESTED_ROWS})` : each.name;
    return [{ name, field: meta.field, target: isObjectType(target) ? target : undefined }];
  });
}

const isComputed = (field: Field): boolean =>
  field.kind === 'computed' ||
  (field.kind === 'value' && !['column', 'related', undefined].includes(field.operand?.kind));

/** Lower is better. Keys, times and files, which tell a person least, are from 4 on. */
function rank({ name, field }: Candidate): number {
  if (field.kind !== 'value' || field.operand?.kind === 'related') return 6;
  if (KEY_LIKE.test(name)) return 4;
  if (field.type.kind === 'text' && NAME_LIKE.test(name)) return 0;
  if (['text', 'slug', 'choice', 'decimal', 'integer', 'float'].includes(field.type.kind)) return 1;
  return ['boolean', 'date', 'email', 'url'].includes(field.type.kind) ? 2 : 5;
}

/** Relations that the serializer nests come first. Below the top, they are the only ones, and none leads back. */
function relationLines(all: readonly Candidate[], path: readonly GraphQLObjectType[], most: number): string[] {
  const isNested = ({ field }: Candidate): boolean => !field.onRequest && (field.kind !== 'relation' || field.nested);
  const others = path.length === 1 ? all.filter((each) => !isNested(each) && !each.field.onRequest) : [];
  return [...all.filter(isNested), ...others]
    .flatMap(({ name, target }) => (target && !path.includes(target) ? [{ name, target }] : []))
    .slice(0, most)
    .flatMap(({ name, target }) => block(name, rowLines(target, path)));
}

function rowLines(type: GraphQLObjectType, above: readonly GraphQLObjectType[] = []): string[] {
  const nodes = type.getFields().nodes;
  if (nodes && generatedAs(nodes)?.meta.kind === 'part')
    return block('nodes', rowLines(getNamedType(nodes.type) as GraphQLObjectType, above));
  const most = LEVELS[above.length] ?? LEVELS[2];
  const all = candidates(type);
  // One that is given only on request may be costly.
  const leaves = all.filter(({ target, field }) => !target && !field.onRequest);
  const plain = leaves.filter(({ field }) => !isComputed(field)).sort((a, b) => rank(a) - rank(b));
  const telling = plain.filter((each) => rank(each) < 4).slice(0, most.values);
  const computed = leaves
    .filter(({ name, field }) => isComputed(field) && !KEY_LIKE.test(name))
    .slice(0, most.computed);
  const lines = [
    ...[...(telling.length > 0 ? telling : plain.slice(0, 1)), ...computed].map(({ name }) => name),
    ...relationLines(all, [...above, type], most.relations),
  ];
  return lines.length > 0 ? lines : ['__typename'];
}

function publicList(field: SchemaField): OperationMeta | undefined {
  const meta = generatedAs(field)?.meta;
  if (meta?.kind !== 'operation' || meta.action.kind !== 'list' || field.deprecationReason) return undefined;
  const needsArguments = !meta.resource.topLevel || field.args.some(isRequiredArgument);
  return !needsArguments && meta.action.permissions.every(({ publicRead }) => publicRead) ? meta : undefined;
}

/** A query that works without a login: on the public list with the most to show, or else on the schema itself. */
export function sampleQuery(schema: GraphQLSchema): string {
  const lists = Object.values(schema.getQueryType()?.getFields() ?? {}).flatMap((field) => {
    const meta = publicList(field);
    const type = getNamedType(field.type);
    if (!meta || !isObjectType(type)) return [];
    const first = Math.min(ROWS, meta.resource.listing?.maxPageSize ?? ROWS);
    // A scope may leave an anonymous caller nothing.
    const isNarrowed = [meta.resource.scope, meta.action.scope].some((rule) => rule && !rule.fixed);
    return [{ isNarrowed, lines: block(`${field.name}(first: ${first})`, ['totalCount', ...rowLines(type)]) }];
  });
  const [best] = lists.sort((a, b) => Number(a.isNarrowed) - Number(b.isNarrowed) || b.lines.length - a.lines.length);
  return `${block('', best?.lines ?? block('__schema', block('queryType', block('fields', ['name'])))).join('\n')}\n`;
}
