// `diptych serve` does not check types, and a misspelt option would be a rule that silently does not hold.
import { StartupError } from './startup.js';

const MOST_LISTED = 50;
/** From this length on, a name with two slips in it is still taken for that name. */
const LONG_NAME = 10;

/** Whether that many letters added, dropped, changed or swapped make one text the other. */
function isWithinEdits(a: string, b: string, edits: number): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithinEdits(a.slice(1), b.slice(1), edits);
  if (edits === 0) return false;
  const skipping = (ofA: number, ofB: number): boolean => isWithinEdits(a.slice(ofA), b.slice(ofB), edits - 1);
  return skipping(1, 0) || skipping(0, 1) || skipping(1, 1) || (a[0] === b[1] && a[1] === b[0] && skipping(2, 2));
}

/** The known name that `name` looks like a misspelling of. */
export function intendedName(name: string, known: readonly string[]): string | undefined {
  if (known.includes(name)) return undefined;
  return known.find((other) =>
    isWithinEdits(name.toLowerCase(), other.toLowerCase(), other.length < LONG_NAME ? 1 : 2),
  );
}

/** Refuses a key that is not one of `known`. `owner` names the function or declaration that was given it. */
export function checkOptions(owner: string, options: object, known: readonly string[]): void {
  const [name] = Object.entries(options).find(([key, value]) => value !== undefined && !known.includes(key)) ?? [];
  if (name === undefined) return;
  const meant = intendedName(name, known);
  const choices = known.length > MOST_LISTED ? 'Remove it.' : `Use one of: ${known.join(', ')}.`;
  throw new StartupError(`${owner} has no option "${name}". ${choices}${meant ? ` Did you mean "${meant}"?` : ''}`);
}

function memberNames(object: object | null): string[] {
  if (object === null || object === Object.prototype || object === Function.prototype) return [];
  return [...Object.getOwnPropertyNames(object), ...memberNames(Object.getPrototypeOf(object))];
}

/**
 * For the application's own authenticator, renderer, storage and the like. It may keep state in members of its own, so
 * only a name that is nearly an absent member's is refused, and a required member that is absent. Only a function is
 * taken for a misspelling of one of `optionalMethods`.
 */
export function checkMembers(
  owner: string,
  given: unknown,
  required: readonly string[],
  optional: readonly string[] = [],
  optionalMethods: readonly string[] = [],
): void {
  const object: Readonly<Record<string, unknown>> = Object(given);
  const absent = [...required, ...optional, ...optionalMethods].filter((name) => !(name in object));
  for (const name of memberNames(object)) {
    const meant = intendedName(name, absent);
    if (meant && optionalMethods.includes(meant) && typeof object[name] !== 'function') continue;
    // A plural, such as `challenges`, is likelier to be state than a slip.
    if (meant && name !== `${meant}s`) {
      throw new StartupError(`${owner} has the unknown member "${name}". Did you mean "${meant}"? Rename it.`);
    }
  }
  const missing = required.find((name) => absent.includes(name));
  if (missing) throw new StartupError(`${owner} has no "${missing}". It needs: ${required.join(', ')}.`);
}
