// `diptych serve` does not check types, so an option of the wrong shape must be named at start-up too.
import { isPlainObject } from '../models/values.js';
import type { ViewSetOptions } from './declarations.js';
import type { ErrorLocation } from './error-location.js';

const isNames = (value: unknown): boolean => Array.isArray(value) && value.every((name) => typeof name === 'string');

const shapes: Partial<Record<keyof ViewSetOptions, readonly [fits: (value: unknown) => boolean, shape: string]>> = {
  search: [(value) => isNames(value) || typeof value === 'function', `a list such as ['name'], or a function`],
  ordering: [(value) => isNames(value) || value === 'all', `a list such as ['name'], or 'all'`],
  defaultOrdering: [isNames, `a list such as ['-name']`],
  filters: [
    (value) => (typeof value === 'object' && !Array.isArray(value)) || value === 'all' || value === 'all+lists',
    `an object such as { name: true }, or 'all' or 'all+lists'`,
  ],
  parents: [isPlainObject, `an object such as { publishers: 'publisher' }`],
};

export function checkOptionShapes(options: ViewSetOptions, location: ErrorLocation): void {
  for (const [name, [fits, shape]] of Object.entries(shapes)) {
    const value = options[name as keyof ViewSetOptions];
    if (value && !fits(value)) location.fail(`"${name}" takes ${shape}. Give it that.`);
  }
}
