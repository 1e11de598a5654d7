import { StartupError } from '../../errors/startup.js';
import { isName } from '../../registry/names.js';

/** A field keeps its REST name or is not served at all, since a renamed one would make the surfaces differ. */
export function checkFieldName(name: string, owner: string): string {
  if (isName(name)) return name;
  throw new StartupError(
    `"${name}" of ${owner} cannot be a GraphQL name. Rename it with ASCII letters, digits and "_" ` +
      '(`source` can still name the column), or set `graphql: false`.',
  );
}

/** Hands out names that are valid and free. Whoever asks first gets the plain one. */
export class GraphqlNames {
  readonly #taken: Set<string>;

  constructor(reserved: readonly string[] = []) {
    this.#taken = new Set(reserved);
  }

  claim(wanted: string, suffix = ''): string {
    const plain = wanted.replace(/\W/g, '_').replace(/^(?=\d|$)|^_+/, '_');
    let name = this.#taken.has(plain) ? plain + suffix : plain;
    for (let count = 2; this.#taken.has(name); count++) name = `${plain}${suffix}${count}`;
    this.#taken.add(name);
    return name;
  }
}
