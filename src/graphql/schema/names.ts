import { StartupError } from '../../errors/startup.js';
import { isName, pascalCase } from '../../registry/names.js';

/** A field keeps its REST name or is not served at all, since a renamed one would make the surfaces differ. */
export function checkFieldName(name: string, owner: string): string {
  if (isName(name)) return name;
  throw new StartupError(
    `"${name}" of ${owner} cannot be a GraphQL name. Rename it with ASCII letters, digits and "_" ` +
      '(`source` can still name the column), or set `graphql: false`.',
  );
}

/** What tells a type apart by the key that it holds, as `BySlug`. */
export function byKey(key: readonly { readonly name: string }[]): string {
  return key.length === 0 ? 'Keyless' : `By${key.map(({ name }) => pascalCase(name)).join('And')}`;
}

/** Hands out names that are valid and free. Whoever asks first gets the plain one. */
export class GraphqlNames {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.#taken = new Set(reserved);
  }

  has(name: string): boolean {
    return this.#taken.has(name);
  }

  claim(wanted: string, suffix = ''): string {
    const plain = wanted.replace(/\W/g, '_').replace(/^(?=\d|$)|^_+/, '_');
    let name = this.#taken.has(plain) ? plain + suffix : plain;
    for (let count = 2; this.#taken.has(name); count++) name = `${plain}${suffix}${count}`;
    this.#taken.add(name);
    return name;
  }
}
