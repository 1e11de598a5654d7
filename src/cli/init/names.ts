import pluralize from 'pluralize';
import { words } from '../../models/words.js';

/** A name in snake_case. One that has no ASCII, or starts with a digit, leans on `kind`. */
export function snakeName(name: string, kind: string, position: number): string {
  const joined = words(name).join('_');
  return /^[a-z]/.test(joined) ? joined : `${kind}_${joined || position + 1}`;
}

function inflect(name: string, change: (word: string) => string): string {
  // Such as `sales_by_store`, `sales_2020` or `orders_extended`, whose last word is not what they are a list of.
  if (/_(by|for|per|of|with|above|below)_|\d$|s_[a-z]{3,}[^be_]ed$/.test(name)) return name;
  return name.replace(/[a-z]{2,}$/, (word) => (/^(data|media|meta)$/.test(word) ? word : change(word)));
}

export function singular(name: string): string {
  return inflect(name, pluralize.singular);
}

export function plural(name: string): string {
  return inflect(name, pluralize.plural);
}

/** Hands out names that differ in more than letter case and underscores, as file names and type names must. */
export class Namespace {
  private readonly taken = new Set<string>();

  constructor(reserved: Iterable<string> = []) {
    for (const name of reserved) this.reserve(name);
  }

  private static key(name: string): string {
    return name.toLowerCase().replaceAll('_', '');
  }

  has(name: string): boolean {
    return this.taken.has(Namespace.key(name));
  }

  reserve(name: string): void {
    this.taken.add(Namespace.key(name));
  }

  /** The first free candidate, or else the last with a number. */
  claim(...candidates: [string, ...string[]]): string {
    let name = candidates.find((candidate) => !this.has(candidate));
    for (let number = 2; name === undefined || this.has(name); number++) name = `${candidates.at(-1)}_${number}`;
    this.reserve(name);
    return name;
  }
}
