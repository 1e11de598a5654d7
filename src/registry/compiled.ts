// What compilation makes of the declarations: frozen data that the store, the actions and both surfaces read.
import type { StateFunction } from '../access/context.js';
import type { Authenticator, Permission, Throttle } from '../access/contracts.js';
import type { Column, Model, Models, Provider, Relation } from '../models/metadata.js';
import type { Listing } from './compiled/listing.js';
import type { Resource } from './compiled/resource.js';
import type { Serializer } from './compiled/serializer.js';
import type { Rule } from './conditions.js';
import type { PolicyDeclaration, SerializerDeclaration } from './declarations.js';

export type * from './compiled/listing.js';
export type * from './compiled/resource.js';
export type * from './compiled/serializer.js';

export type DeleteRule = 'cascade' | 'protect' | 'setNull' | 'setDefault' | 'doNothing';

/** Every model has one, declared or not. */
export interface Policy {
  readonly model: Model;
  readonly scope?: Rule;
  /** On the new row. */
  readonly canCreate?: Rule;
  /** On the row before an update, and after it. */
  readonly canUpdate?: Rule;
  readonly afterUpdate?: Rule;
  readonly canDelete?: Rule;
  /** By column or relation. */
  readonly fields: Readonly<
    Record<string, { readonly canRead?: Rule; readonly canWrite?: Rule; readonly createOnly?: boolean }>
  >;
  readonly onChange?: PolicyDeclaration['options']['onChange'];
  /** A boolean that is true, or a time that is set, on a deleted row. */
  readonly softDelete?: Column;
  /** What a delete does to the rows that point at the deleted one. */
  readonly onDelete: readonly { readonly relation: Relation; readonly rule: DeleteRule; readonly declared: boolean }[];
}

/** A column that some field shows as a file. */
export interface FileColumn {
  readonly model: Model;
  readonly column: Column;
  readonly private: boolean;
  readonly deleteUnused: boolean;
}

export interface Version {
  readonly name: string;
  readonly resources: ReadonlyMap<string, Resource>;
  /** Every serializer that a resource leads to. */
  readonly serializers: readonly Serializer[];
  /** What each declaration, a script's too, compiles to in this version. */
  readonly declared: ReadonlyMap<SerializerDeclaration, Serializer>;
  /** By model: the serializer that a relation into it uses unless it names another. */
  readonly primary: ReadonlyMap<string, Serializer>;
  /** The filters and ordering that a relation takes, by the serializer that it leads to. */
  readonly listings: ReadonlyMap<Serializer, Listing>;
}

export interface Registry {
  readonly models: Models;
  readonly provider: Provider;
  /** For the names that are Diptych's own. Those of fields, filters and actions are spelt already. */
  readonly spell: (name: string) => string;
  readonly userModel?: Model;
  readonly activeColumn?: string;
  readonly staffColumn: string;
  readonly state?: StateFunction;
  readonly policies: ReadonlyMap<string, Policy>;
  readonly files: ReadonlyMap<Column, FileColumn>;
  readonly versions: ReadonlyMap<string, Version>;
  readonly defaultVersion: Version;
  /** The application's own, for views that are no viewset. */
  readonly authenticators: readonly Authenticator[];
  readonly permissions: readonly Permission[];
  readonly throttles: readonly Throttle[];
}
