import { checkMembers, checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';

/** Options that open something up when they are absent. */
const restrictions = new Set([
  ...['scope', 'softDelete', 'policies', 'canRead', 'canWrite', 'exclude', 'validate'],
  ...['canCreate', 'canUpdate', 'afterUpdate', 'canDelete', 'onChange', 'requirePolicies'],
  ...['authenticators', 'permissions', 'throttles'],
]);

/** By list of rules: the methods of which each item needs one, and its other members. */
const ruleMembers: Readonly<Record<string, { methods: readonly string[]; others: readonly string[] }>> = {
  authenticators: { methods: ['authenticate'], others: ['challenge', 'securitySchemes', 'checkModels'] },
  permissions: { methods: ['hasPermission', 'hasObjectPermission'], others: ['publicRead', 'message'] },
  throttles: { methods: ['wait'], others: [] },
};

/** Names the declaration that is being compiled, for its start-up errors. */
export class ErrorLocation {
  constructor(private readonly name: string) {}

  at(part: string): ErrorLocation {
    return new ErrorLocation(`${this.name}, ${part}`);
  }

  fail(problem: string): never {
    throw new StartupError(`${this.name}: ${problem}`);
  }

  unknown(what: string, name: string, known: Iterable<string>): never {
    return this.fail(`there is no ${what} "${name}". Use one of: ${[...known].join(', ') || '(none)'}.`);
  }

  checkOptions(options: object, known: readonly string[]): void {
    checkOptions(this.name, options, known);
    this.checkRestrictions(options);
  }

  /** A slip or an import cycle gives undefined, and that must not read as "no restriction". */
  checkRestrictions(options: object): void {
    for (const [name, value] of Object.entries(options)) {
      if (!restrictions.has(name)) continue;
      if (value === undefined || value === null)
        this.fail(`"${name}" is ${value}. Give it a value or leave it out, and look for an import cycle.`);
      const members = ruleMembers[name];
      if (!members) continue;
      if (!Array.isArray(value)) this.fail(`"${name}" takes a list. Put it in brackets.`);
      for (const [index, item] of value.entries()) {
        const owner = `item ${index + 1} of "${name}"`;
        checkMembers(`${this.name}: ${owner}`, item, [], [...members.methods, ...members.others]);
        if (!members.methods.some((method) => typeof item?.[method] === 'function'))
          this.fail(`${owner} has no ${members.methods.join(' or ')}(). If it is a function, call it.`);
      }
    }
  }

  /** Adds this location to an error that lower code raises. */
  within<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof StartupError) this.fail(error.message);
      throw error;
    }
  }
}
