// As much of the OpenAPI document as the reference page reads.
import type { Schema } from './schema-text.js';

type ByName<T> = Readonly<Record<string, T>>;

export interface Payload {
  readonly $ref?: string;
  readonly description?: string;
  readonly content?: ByName<{ readonly schema: Schema }>;
}

export interface Operation {
  readonly operationId: string;
  readonly tags: readonly string[];
  readonly summary: string;
  readonly description?: string;
  readonly deprecated?: boolean;
  readonly security: readonly object[];
  readonly parameters: readonly {
    name: string;
    in: string;
    required?: boolean;
    explode?: boolean;
    description?: string;
    schema: Schema;
  }[];
  readonly requestBody?: Payload;
  readonly responses: ByName<Payload>;
}

/** What `openApiDocument` writes. */
export interface OpenApi {
  readonly info: { readonly version: string; readonly description?: string };
  readonly tags: readonly { readonly name: string; readonly description?: string }[];
  readonly paths: ByName<ByName<Operation>>;
  readonly components: {
    readonly schemas: ByName<Schema>;
    readonly responses: ByName<Payload>;
    readonly securitySchemes: ByName<{
      readonly type: string;
      readonly scheme?: string;
      readonly in?: string;
      readonly name?: string;
      readonly description?: string;
    }>;
  };
}

export interface PathOperation {
  readonly path: string;
  readonly method: string;
  readonly operation: Operation;
}
