// Runs the application's `state` function, and notes what it reads of the request.
import type { Context, StateFunction } from '../access/context.js';
import { isPlainObject } from '../models/values.js';

export interface AppState {
  readonly value: unknown;
  /** The parts of the request that it was made from, by name. */
  readonly inputs: Readonly<Record<string, unknown>>;
}

/** Node gives header names in lower case, so any other member that is asked for is no header. */
const HEADER_NAME = /^[a-z\d!#$%&'+.^_`|~-]+$/;

/** Reports each member that is read, and `*` when all are listed. */
function watched<T extends object>(object: T, onRead: (name: string, value: unknown) => void): T {
  const report = (name: string | symbol): void => {
    if (typeof name === 'string') onRead(name, Object.hasOwn(object, name) ? Reflect.get(object, name) : null);
  };
  const reporting =
    <Result>(read: (target: T, name: string | symbol) => Result) =>
    (target: T, name: string | symbol): Result => {
      report(name);
      return read(target, name);
    };
  return new Proxy(object, {
    get: reporting(Reflect.get),
    has: reporting(Reflect.has),
    getOwnPropertyDescriptor: reporting(Reflect.getOwnPropertyDescriptor),
    ownKeys(target) {
      report('*');
      return Reflect.ownKeys(target);
    },
  });
}

/** `vary` hears of each header as it is read, so that a refusal varies by it too. */
export async function computeState(
  compute: StateFunction,
  { user, auth, request, version, language, db }: Context,
  vary: ((header: string) => void) | undefined,
): Promise<AppState> {
  const inputs: Record<string, unknown> = {};
  const headers = watched(request.headers, (name, value) => {
    if (name !== '*' && !HEADER_NAME.test(name)) return;
    inputs[`header ${name}`] = value;
    vary?.(name);
  });
  const noted = <T>(name: string, value: T): T => {
    inputs[name] = value;
    return value;
  };
  const value = await compute({
    user,
    version,
    language,
    db,
    // Claim by claim, so that a renewed JWT for the same tenant gives the same inputs.
    get auth() {
      return isPlainObject(auth) ? watched(auth, (name, claim) => noted(`claim ${name}`, claim)) : noted('auth', auth);
    },
    request: {
      id: request.id,
      ip: request.ip,
      headers,
      get origin() {
        return noted('origin', request.origin);
      },
    },
  });
  return { value, inputs: { ...inputs } };
}
