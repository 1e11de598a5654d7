// Hand-written fields of every kind of type, whose argument `how` chooses what their resolver does.
import { GraphQLError, type GraphQLResolveInfo, print, responsePathAsArray } from 'graphql';
import type { Shape, UserModel } from '../../prisma/generated/models.js';
import { allowAny, Conflict, type Context, type GraphqlTools } from '../../src/index.js';

function raise(thrown: unknown): never {
  throw thrown;
}

async function* oneByOne(value: unknown, failure?: Error): AsyncGenerator<unknown> {
  yield* [value].flat();
  if (failure) throw failure;
}

const eachItem = (value: unknown, change: (item: unknown, index: number) => unknown): unknown =>
  Array.isArray(value) ? value.map(change) : change(value, 1);

const sound: Record<string, (value: unknown) => unknown> = {
  sync: (value) => value,
  async: async (value) => value,
  late: (value) => new Promise((resolve) => setImmediate(resolve, value)),
  promisedItems: (value) => eachItem(value, async (item) => item),
  set: (value) => (Array.isArray(value) ? new Set(value) : value),
  generator: (value) => (Array.isArray(value) ? oneByOne(value) : value),
};

/** These go wrong for a parent with an even id, or with none. */
const faulty: typeof sound = {
  null: () => null,
  undefined: async () => undefined,
  throws: () => raise(new Error('secret')),
  rejects: async () => raise(new Conflict('Sold out.')),
  throwsText: () => raise('text'),
  throwsSeveral: () => raise(new AggregateError([new GraphQLError('One.'), new GraphQLError('Two.')])),
  returnsError: () => new GraphQLError('Returned.', { extensions: { code: 'MINE' } }),
  wrongType: () => 'wrong',
  nullItem: (value) => eachItem(value, (item, index) => (index === 1 ? null : item)),
  rejectedItem: (value) => eachItem(value, async (item, index) => (index === 1 ? raise(new Conflict()) : item)),
  brokenGenerator: (value) => (Array.isArray(value) ? oneByOne(value, new GraphQLError('Broke.')) : null),
};

export const behaviours = { sound: Object.keys(sound), faulty: Object.keys(faulty) };

/** Each field's name, and the type that it leads to. One whose name ends in `Required` is non-null. */
export const handWrittenFields: Record<string, string | null> = {
  told: null,
  number: null,
  numberRequired: null,
  numbers: null,
  numbersRequired: null,
  day: null,
  tone: null,
  tag: 'Tag',
  tagsRequired: 'Tag',
  other: 'Book',
  othersRequired: 'Book',
  hits: 'Hit',
};

/** All that a resolver is given. */
function told(parent: unknown, args: object, context: Context, info: GraphQLResolveInfo): object {
  const { user, version, params, waitUntil, extra } = context as Context & Record<string, unknown>;
  const { id, name, price, published_on } = Object(parent);
  return {
    parent: { id, name, price: typeof price, published_on, keys: Object.keys(parent ?? {}) },
    args,
    context: { user: user?.id, version, params, waitUntil: typeof waitUntil, extra },
    keys: Object.keys(info),
    field: `${info.parentType}.${info.fieldName}: ${info.returnType}`,
    path: [responsePathAsArray(info.path), info.path.typename, info.path.prev?.typename],
    nodes: info.fieldNodes.map((node) => print(node)),
    operation: [info.operation.operation, Object.keys(info.fragments), info.variableValues, info.rootValue],
  };
}

export function addHandWritten({ builder, types, outputType, wrap }: GraphqlTools<Shape, UserModel['row']>): void {
  const Tone = builder.enumType('Tone', { values: { LOW: { value: 1 }, HIGH: { value: 2 } } });
  const Tag = builder.objectRef<{ id: number }>('Tag');
  Tag.implement({ isTypeOf: async (value) => typeof value === 'object', fields: (t) => ({ id: t.exposeInt('id') }) });
  const Hit = builder.unionType('Hit', {
    types: [types.Book, Tag],
    resolveType: (value) => (typeof value === 'object' ? (value.id > 10 ? 'Tag' : 'Book') : 'Tone'),
  });
  const required = { list: false, items: false };
  const fields: Record<string, [type: unknown, value: unknown, nullable?: unknown]> = {
    told: ['JSON', told],
    number: ['Int', '7'],
    numberRequired: ['Int', 7, false],
    numbers: [['Int'], [1, 2, 3], { list: true, items: true }],
    numbersRequired: [['Int'], [1, 2, 3], required],
    day: ['Date', new Date(0)],
    tone: [Tone, 2],
    tag: [Tag, { id: 11 }],
    tagsRequired: [[Tag], [{ id: 11 }, { id: 12 }], required],
    other: [types.Book, { id: 2 }],
    // The caller may not see book 4.
    othersRequired: [[types.Book], [{ id: 1 }, { id: 2 }, { id: 4 }, { id: 1 }], required],
    hits: [[Hit], [{ id: 1 }, { id: 12 }], { list: true, items: true }],
  };
  const define = (
    t: { field(options: object): never; arg: { string(): unknown } },
    suffix = '',
  ): Record<string, never> => {
    const defined = Object.entries(fields).map(([name, [type, value, nullable = true]]) => {
      const resolve = (...given: Parameters<typeof told>): unknown => {
        const [{ id = 0 }, { how }] = [Object(given[0]), given[1] as { how: string }];
        const behave = sound[how] ?? (id % 2 === 0 ? faulty[how] : undefined) ?? sound.sync;
        return behave?.(value === told ? told(...given) : value);
      };
      const extensions = { atomic: suffix === 'Atomic', ...(name !== 'tone' && { permissions: [allowAny] }) };
      return [name + suffix, t.field({ type, nullable, args: { how: t.arg.string() }, extensions, resolve })];
    });
    return Object.fromEntries(defined);
  };
  builder.queryFields(define as never);
  builder.mutationFields(define as never);
  builder.mutationFields(((t: never) => define(t, 'Atomic')) as never);
  builder.prismaObjectFields(types.Book, define as never);
  builder.prismaObjectFields(types.Author, define as never);
  builder.objectFields(Tag, define as never);
  builder.objectFields(outputType('BookStats'), define as never);
  builder.prismaObjectFields(types.Book, (t) => ({
    exposed: t.exposeString('name'),
    cents: t.string({ select: { price: true }, resolve: ({ price }) => JSON.stringify([typeof price, price]) }),
  }));
  wrap('Author.age', async ({ next }) => Number(await next()) + 1);
  wrap('Author.detail', async ({ next }) => Object.assign(Object(await next()), { unselected: true }));
}
