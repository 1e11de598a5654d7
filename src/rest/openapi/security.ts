import type { Authenticator, Permission } from '../../access/contracts.js';
import { allowAny } from '../../access/index.js';
import type { JsonObject } from '../../json-schema/keywords.js';
import type { Json } from '../../models/values.js';

export interface OperationAccess {
  readonly authenticators: readonly Authenticator[];
  readonly permissions: readonly Permission[];
  readonly writes: boolean;
}

/** An application's own permission cannot be seen into, so it counts as needing a login. */
export function isPublic({ permissions, writes }: OperationAccess): boolean {
  return permissions.every((permission) => permission === allowAny || (!writes && permission.publicRead));
}

/** The security schemes that a document's operations name. */
export class SecuritySchemes {
  private readonly schemes: Record<string, Json> = {};

  all(): JsonObject {
    return this.schemes;
  }

  /** Any one entry is enough. The empty one stands for an anonymous caller. */
  requirements(access: OperationAccess): Json[] {
    const offered: JsonObject = Object.assign({}, ...access.authenticators.map((each) => each.securitySchemes));
    Object.assign(this.schemes, offered);
    const logins = Object.keys(offered).map((name) => ({ [name]: [] }));
    return logins.length > 0 && isPublic(access) ? [{}, ...logins] : logins;
  }
}
