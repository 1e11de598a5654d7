import { StartupError } from '../errors/startup.js';

/** Options that open something up when they are absent. */
const restrictions = new Set([
  ...['scope', 'softDelete', 'policies', 'canRead', 'canWrite', 'exclude', 'validate'],
  ...['authenticators', 'permissions', 'throttles'],
]);

/** By list of guards: the methods of which each item needs one. */
const guardMethods: Readonly<Record<string, readonly string[]>> = {
  authenticators: ['authenticate'],
  permissions: ['hasPermission', 'hasObjectPermission'],
  throttles: ['wait'],
};

/** Names the declaration that is being compiled, for its faults. */
export class Place {
  constructor(private readonly name: string) {}

  at(part: string): Place {
    return new Place(`${this.name}, ${part}`);
  }

  fail(problem: string): never {
    throw new StartupError(`${this.name}: ${problem}`);
  }

  unknown(what: string, name: string, known: Iterable<string>): never {
    return this.fail(`there is no ${what} "${name}". Use one of: ${[...known].join(', ') || '(none)'}.`);
  }

  /** A misspelt option would be a rule that silently does not hold. */
  checkOptions(options: object, known: readonly string[]): void {
    for (const [name, value] of Object.entries(options)) {
      if (value !== undefined && !known.includes(name)) this.unknown('option', name, known);
    }
    this.checkRestrictions(options);
  }

  /** A slip or an import cycle gives undefined, and that must not read as "no restriction". */
  checkRestrictions(options: object): void {
    for (const [name, value] of Object.entries(options)) {
      if (!restrictions.has(name)) continue;
      if (value === undefined || value === null)
        this.fail(`"${name}" is ${value}. Give it a value or leave it out, and look for an import cycle.`);
      const methods = guardMethods[name];
      if (!methods) continue;
      if (!Array.isArray(value)) this.fail(`"${name}" takes a list. Put it in brackets.`);
      const bad = value.findIndex((guard) => !methods.some((method) => typeof guard?.[method] === 'function'));
      if (bad >= 0)
        this.fail(`item ${bad + 1} of "${name}" has no ${methods.join(' or ')}(). If it is a function, call it.`);
    }
  }

  /** Adds this place to a fault that lower code raises. */
  within<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof StartupError) this.fail(error.message);
      throw error;
    }
  }
}
