import { type GraphQLArgument, type GraphQLField, type GraphQLFieldMap, getNamedType, isObjectType } from 'graphql';
import type { Json } from '../models/values.js';
import type { Resource } from '../registry/compiled.js';
import { lookupNames, orderingValue, type Spelling } from '../registry/names.js';

type KeyValue = string | number;

/** A read that both surfaces can serve: one row when it has an `id`, and else the first page of the list. */
export interface ParityQuery {
  /** As REST's `?fields=`: `name,authors.name`. A relation needs one of its fields after it. */
  readonly fields: string;
  /** A composite key is a list of its parts. */
  readonly id?: KeyValue | readonly KeyValue[];
  readonly search?: string;
  /** As REST's `?ordering=`: `-price,name`. */
  readonly ordering?: string;
}

/** What both surfaces returned: the row, the rows, or the body of the refusal. A missing row is 404 and `null`. */
export interface ParityResult {
  readonly status: number;
  readonly data: Json;
}

/**
 * The former name of `ParityQuery`.
 * @deprecated Use `ParityQuery`.
 */
export type Question = ParityQuery;
/**
 * The former name of `ParityResult`.
 * @deprecated Use `ParityResult`.
 */
export type Verdict = ParityResult;

interface FieldTree extends Map<string, FieldTree> {}

function fieldsOf(field: GraphQLField<unknown, unknown> | undefined): GraphQLFieldMap<unknown, unknown> {
  const type = getNamedType(field?.type);
  return isObjectType(type) ? type.getFields() : {};
}

function printSelection(selection: FieldTree, parent: GraphQLField<unknown, unknown> | undefined): string {
  const offered = fieldsOf(parent);
  const fields = Array.from(selection, ([name, inner]) => {
    // With the option `relay`, REST's `id` is `databaseId`.
    const isMoved = name === 'id' && String(offered.id?.type) === 'ID!' && offered.databaseId;
    if (isMoved) return 'id: databaseId';
    return inner.size > 0 ? `${name} ${printSelection(inner, offered[name])}` : name;
  });
  return `{ ${fields.join(' ')} }`;
}

function selectionOf(fields: string, parent: GraphQLField<unknown, unknown> | undefined): string {
  const root: FieldTree = new Map();
  for (const path of fields.split(',')) {
    let selection = root;
    for (const name of path.trim().split('.')) {
      const inner: FieldTree = selection.get(name) ?? new Map();
      selection.set(name, inner);
      selection = inner;
    }
  }
  return printSelection(root, parent);
}

export function restQuery({ fields, search, ordering }: ParityQuery): URLSearchParams {
  return new URLSearchParams({ fields, ...(search && { search }), ...(ordering && { ordering }) });
}

/** The read as a GraphQL request for `field`, whose value comes back as `result`. */
export function graphqlQuery(
  resource: Resource,
  field: GraphQLField<unknown, unknown>,
  { fields, id, search, ordering }: ParityQuery,
  spell: Spelling,
): { query: string; variables: Record<string, unknown> } {
  const key = id === undefined ? [] : [id].flat();
  const given: Record<string, unknown> = {
    ...Object.fromEntries(lookupNames(resource).map((name, index) => [name, key[index]])),
    ...(id === undefined && { search, ordering: ordering?.split(',').map((term) => orderingValue(term, spell)) }),
  };
  const args = field.args.filter(({ name }) => given[name] !== undefined);
  const list = (print: (argument: GraphQLArgument) => string): string =>
    args.length > 0 ? `(${args.map(print).join(', ')})` : '';
  const selection =
    id === undefined ? `{ nodes ${selectionOf(fields, fieldsOf(field).nodes)} }` : selectionOf(fields, field);
  // A path has no types, so an id may be given as text where GraphQL wants a number.
  const typed = ({ name, type }: GraphQLArgument): unknown =>
    getNamedType(type).name === 'Int' ? Number(given[name]) : given[name];
  return {
    query: `query${list(({ name, type }) => `$${name}: ${type}`)} {
      result: ${field.name}${list(({ name }) => `${name}: $${name}`)} ${selection}
    }`,
    variables: Object.fromEntries(args.map((argument) => [argument.name, typed(argument)])),
  };
}
