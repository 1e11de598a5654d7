import { StartupError } from '../errors/startup.js';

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
