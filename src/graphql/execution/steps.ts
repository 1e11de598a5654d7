// What the executor needs to know of a selection set, worked out once for each document.
import {
  type GraphQLAbstractType,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  getNullableType,
  isAbstractType,
  isLeafType,
  isListType,
  TypeNameMetaFieldDef,
} from 'graphql';
import type { Row } from '../../models/values.js';
import type { SchemaField } from '../field-meta.js';
import type { SelectedField } from './selected-fields.js';

/** An output type, sorted so that no value has to ask what it is. */
export type Completion = { readonly required: boolean } & (
  | { readonly kind: 'list'; readonly of: Completion }
  | { readonly kind: 'leaf'; readonly of: GraphQLLeafType }
  | { readonly kind: 'object'; readonly of: GraphQLObjectType }
  | { readonly kind: 'abstract'; readonly of: GraphQLAbstractType }
);

const completions = new WeakMap<GraphQLOutputType, Completion>();

function describe(declared: GraphQLOutputType): Completion {
  const type = getNullableType(declared) as GraphQLOutputType;
  const required = type !== declared;
  if (isListType(type)) return { required, kind: 'list', of: completionOf(type.ofType) };
  if (isLeafType(type)) return { required, kind: 'leaf', of: type };
  if (isAbstractType(type)) return { required, kind: 'abstract', of: type };
  return { required, kind: 'object', of: type as GraphQLObjectType };
}

function completionOf(type: GraphQLOutputType): Completion {
  const completion = completions.get(type) ?? describe(type);
  completions.set(type, completion);
  return completion;
}

/** One field to execute. */
export class FieldStep {
  readonly key: string;
  readonly completion: Completion;
  #last?: StepList;

  constructor(
    readonly requested: SelectedField,
    readonly definition: SchemaField,
  ) {
    this.key = requested.key;
    this.completion = completionOf(definition.type);
  }

  /** The steps for a value of this field that has `type`. */
  within(type: GraphQLObjectType): StepList {
    if (this.#last?.type !== type) this.#last = stepsOf(type, this.requested.fields(type));
    return this.#last;
  }
}

export interface StepList {
  readonly type: GraphQLObjectType;
  readonly steps: readonly FieldStep[];
  /** A copy has its keys in order from the start, which is fast, and makes `__proto__` an ordinary one. */
  readonly blank: Row;
}

const stepLists = new WeakMap<ReadonlyMap<string, SelectedField>, StepList>();

export function stepsOf(type: GraphQLObjectType, fields: ReadonlyMap<string, SelectedField>): StepList {
  const known = stepLists.get(fields);
  if (known) return known;
  const steps = [...fields.values()].flatMap((requested) => {
    const definition = requested.name === '__typename' ? TypeNameMetaFieldDef : requested.definition;
    // A plugin may have let an unknown field through validation.
    return definition ? [new FieldStep(requested, definition)] : [];
  });
  const list = { type, steps, blank: Object.fromEntries(steps.map(({ key }) => [key, null])) };
  stepLists.set(fields, list);
  return list;
}
