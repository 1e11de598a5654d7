import type { Authenticator, Permission } from '../../access/contracts.js';
import { allowAny } from '../../access/index.js';
import type { Json } from '../../models/values.js';
import type { JsonObject } from './json-schema.js';

export interface Guard {
  readonly authenticators: readonly Authenticator[];
  readonly permissions: readonly Permission[];
  readonly writes: boolean;
}

/** An application's own permission cannot be seen into, so it counts as needing a login. */
export function isPublic({ permissions, writes }: Guard): boolean {
  return permissions.every((permission) => permission === allowAny || (!writes && permission.publicRead));
}

/** The security schemes that a document's operations name. */
export class Security {
  private readonly schemes: Record<string, Json> = {};

  all(): JsonObject {
    return this.schemes;
  }

  /** Any one entry is enough. The empty one stands for an anonymous caller. */
  requirements(guard: Guard): Json[] {
    const offered: JsonObject = Object.assign({}, ...guard.authenticators.map((each) => each.securitySchemes));
    Object.assign(this.schemes, offered);
    const logins = Object.keys(offered).map((name) => ({ [name]: [] }));
    return logins.length > 0 && isPublic(guard) ? [{}, ...logins] : logins;
  }
}
