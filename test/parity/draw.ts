// Draws questions from a catalogue.
import fc, { type Arbitrary } from 'fast-check';
import {
  type Catalogue,
  kindOf,
  type ListArguments,
  parameterOf,
  type Read,
  type Selected,
  type Selection,
  type Where,
} from './questions.js';

/** `shared` is what both surfaces can ask; `graphql` adds AND, OR, NOT and the arguments of nested lists. */
export type Reach = 'shared' | 'graphql';

/** A property makes hundreds of requests, which a busy machine may take minutes over. */
export const patient = { timeout: 600_000 };

/** PARITY_SEED and PARITY_SCALE search further than every run has time for. */
export function runs(count: number): fc.Parameters<unknown> {
  const seed = Number(process.env.PARITY_SEED ?? 2024);
  // Shrinking would load thousands of databases, and the assertion names the question that failed.
  return { seed, numRuns: count * Number(process.env.PARITY_SCALE ?? 1), endOnFailure: true, unbiased: true };
}

export function pick<T>(values: readonly T[]): Arbitrary<T> {
  return fc.constantFrom(...values);
}

export function mostly<T, Other>(usual: Arbitrary<T>, rare: Arbitrary<Other>, weight = 6): Arbitrary<T | Other> {
  return fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 });
}

export function maybe<T>(arbitrary: Arbitrary<T>): Arbitrary<T | undefined> {
  return fc.option(arbitrary, { nil: undefined, freq: 2 });
}

export function several<T>(arbitrary: Arbitrary<T>, minLength: number, maxLength = minLength): Arbitrary<T[]> {
  return fc.array(arbitrary, { minLength, maxLength, size: 'max' });
}

export const upTo = (max: number): Arbitrary<number> => fc.integer({ min: 1, max });

const nothing = fc.constant(undefined);

export class Draw {
  constructor(
    private readonly catalogue: Catalogue,
    private readonly reach: Reach,
    private readonly searchTerms: readonly string[],
  ) {}

  selection(resource: string, depth = 2): Arbitrary<Selection> {
    const { values, relations } = kindOf(this.catalogue, resource);
    const related = Object.entries(depth > 0 ? relations : {}).map(([name, { target, many, shown }]) => {
      const expanded = fc
        .tuple(
          fc.constant(depth - 1).chain((left) => this.selection(target, left)),
          many ? this.nestedArguments(target) : fc.constant({}),
        )
        .map(([below, list]): Selected => ({ name, below, ...list }));
      return maybe(shown === 'nested' ? expanded : mostly(expanded, fc.constant({ name }), 3));
    });
    return fc
      .tuple(fc.subarray([...values], { minLength: 1 }), ...related)
      .map(([names, ...items]) => [...names.map((name) => ({ name })), ...items.filter((item) => item !== undefined)]);
  }

  list(resource: string): Arbitrary<Read> {
    const { search } = kindOf(this.catalogue, resource);
    const words = several(pick(this.searchTerms), 1, 2).map((terms) => terms.join(' '));
    return fc.record({
      action: fc.constant('list' as const),
      resource: fc.constant(resource),
      selection: mostly(mostly(this.selection(resource), this.selection(resource, 3), 4), nothing),
      where: maybe(this.reach === 'shared' ? this.parameters(resource) : this.tree(resource, 3)),
      search: search ? mostly(nothing, words, 2) : nothing,
      ordering: this.ordering(resource),
      first: mostly(fc.constant(100), upTo(4), 2),
      id: upTo(9),
    });
  }

  /** Resources are drawn as often as they are named. */
  read(resources: readonly string[]): Arbitrary<Read> {
    return pick(resources).chain((resource) => {
      const actions: Read['action'][] = ['list', 'list', 'list', 'list', 'retrieve'];
      if (kindOf(this.catalogue, resource).stats) actions.push('stats');
      return fc.tuple(this.list(resource), pick(actions)).map(([read, action]) => ({ ...read, action }));
    });
  }

  /** A list in small pages, with few filters, so that there is something to walk. */
  walk(resources: readonly string[]): Arbitrary<Read> {
    return pick(resources).chain((resource) =>
      fc.tuple(this.list(resource), upTo(3), upTo(4)).map(([read, size, lot]) => ({
        ...read,
        selection: [{ name: 'id' }],
        first: size + 1,
        ...(lot > 1 && { where: undefined, search: undefined }),
      })),
    );
  }

  private ordering(resource: string): Arbitrary<string[] | undefined> {
    const names = kindOf(this.catalogue, resource).ordering?.flatMap((name) => [name, `-${name}`]);
    return names ? mostly(several(pick(names), 1, 3), nothing, 4) : nothing;
  }

  private nestedArguments(resource: string): Arbitrary<ListArguments> {
    if (this.reach === 'shared') return fc.constant({});
    const first = maybe(fc.integer({ min: 0, max: 3 }));
    return fc.record({ where: maybe(this.tree(resource, 1)), ordering: this.ordering(resource), first });
  }

  private test(resource: string): Arbitrary<Where> {
    return pick(Object.entries(kindOf(this.catalogue, resource).filters ?? {})).chain(([field, spec]) =>
      pick(spec.lookups).chain((lookup) => {
        const valid = pick(spec.values);
        const one = spec.invalid && this.reach === 'shared' ? mostly(valid, pick(spec.invalid)) : valid;
        const values: Arbitrary<unknown> = lookup === 'in' ? several(one, 1, 5) : one;
        return (lookup === 'isnull' ? fc.boolean() : values).map(
          (value): Where => ({ is: 'test', field, lookup, value }),
        );
      }),
    );
  }

  /** A test here, or one beyond a relation that is a declared filter. */
  private path(resource: string, depth: number): Arbitrary<Where> {
    const { filters = {}, relations } = kindOf(this.catalogue, resource);
    const routes = Object.entries(relations).filter(
      ([name, { target }]) => name in filters && kindOf(this.catalogue, target).filters,
    );
    if (depth === 0 || routes.length === 0) return this.test(resource);
    const beyond = pick(routes).chain(([field, { target, many }]) => {
      const quantifiers = many && this.reach === 'graphql' ? (['some', 'every', 'none'] as const) : (['some'] as const);
      const where = this.reach === 'shared' ? this.path(target, depth - 1) : this.logic(target, depth - 1);
      return fc.record({ is: pick(quantifiers), field: fc.constant(field), where });
    });
    return mostly(this.test(resource), beyond, 2);
  }

  private logic(resource: string, depth: number): Arbitrary<Where> {
    if (depth === 0) return this.test(resource);
    const inner = fc.constant(depth - 1).chain((left) => this.logic(resource, left));
    return fc.oneof(
      { arbitrary: this.path(resource, depth), weight: 3 },
      fc.record({ is: pick(['AND', 'OR', 'OR'] as const), parts: several(inner, 0, 3) }),
      fc.record({ is: fc.constant('NOT' as const), where: inner }),
    );
  }

  private tree(resource: string, depth: number): Arbitrary<Where | undefined> {
    return kindOf(this.catalogue, resource).filters ? this.logic(resource, depth) : nothing;
  }

  private parameters(resource: string): Arbitrary<Where | undefined> {
    if (!kindOf(this.catalogue, resource).filters) return nothing;
    return fc
      .uniqueArray(this.path(resource, 2), { minLength: 1, maxLength: 2, selector: (part) => parameterOf(part)[0] })
      .map((parts) => ({ is: 'AND', parts }));
  }
}
