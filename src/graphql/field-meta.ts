// What each generated type and field stands for. It travels in the schema's `extensions`, so it outlives a plugin's copy.
import type { GraphQLField, GraphQLNamedType } from 'graphql';
import type { Action, Field, Resource, Serializer } from '../registry/compiled.js';
import type { GlobalIds } from './schema/global-ids.js';

export interface OperationMeta {
  readonly kind: 'operation';
  readonly resource: Resource;
  readonly action: Action;
  /** The names of the arguments that find the row. */
  readonly lookup: readonly string[];
}

export type FieldMeta =
  | OperationMeta
  /** `takesGlobalIds` is about the arguments of a nested list. */
  | { readonly kind: 'field'; readonly field: Field; readonly takesGlobalIds?: boolean }
  | { readonly kind: 'node'; readonly ids: GlobalIds }
  | { readonly kind: 'etag' }
  | { readonly kind: 'constant'; readonly value: string }
  /** A field of a connection, an edge, the page's information or an event. */
  | { readonly kind: 'part' };

export interface GeneratedField {
  readonly meta: FieldMeta;
  /** Whether the application changed its resolver. */
  readonly override?: 'wrap' | 'replace';
}

export type SchemaField = GraphQLField<unknown, unknown, Record<string, unknown>>;

/** Undefined for a hand-written field. */
export function generatedAs(field: SchemaField | undefined): GeneratedField | undefined {
  return field?.extensions.diptych as GeneratedField | undefined;
}

/** Of an input, what makes a key of a global id. Of an output, the reverse. */
export type IdConversion = (value: unknown) => unknown;

export function idConversionOf({ extensions }: { readonly extensions: object }): IdConversion | undefined {
  return (extensions as { diptychConvertId?: IdConversion }).diptychConvertId;
}

export function serializerOf(type: GraphQLNamedType): Serializer | undefined {
  return type.extensions.diptychSerializer as Serializer | undefined;
}
