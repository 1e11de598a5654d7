// Values as JSON text, so that they can hold what `JSON.stringify` cannot write, such as 1e999999999.
import fc from 'fast-check';
import { type GraphQLInputType, isEnumType, isInputObjectType, isListType, isNonNullType } from 'graphql';

const numerals = [
  ...['0', '-0', '-1', '1.5', '1e3', '1e-400', '1e308', '1e999999999', '2147483647', '2147483648', '-2147483649'],
  ...['9007199254740993', '9223372036854775807', '9223372036854775808', '1'.repeat(400)],
];

const oddTexts = [
  ...[
    '',
    ' ',
    '\0',
    'a\0b',
    '\ud800',
    '\udc00\ud800',
    '😀',
    'İß',
    'x'.repeat(3000),
    'NaN',
    'sNaN',
    'Infinity',
    'null',
    'true',
  ],
  ...[
    '__proto__',
    'constructor',
    'toString',
    '%',
    '_',
    '\\',
    '*',
    '[',
    "'",
    '"',
    '$1',
    '?',
    ',',
    '.',
    '..',
    '-',
    '1,2',
    '1,,x',
  ],
  ...['0000-01-01', '0001-01-01', '9999-12-31', '2023-02-29', '+275760-09-13', '2024-01-01T00:00:00+99:99'],
  ...['name', '-price', 'authors.name', 'publisher.books', 'authors.__proto__', 'last', 'csv', 'api', 'envelope'],
];

const cursors = fc
  .array(fc.constantFrom<unknown>(null, 1, 1e30, 'x', '\0', {}, []), { maxLength: 4 })
  .map((parts) => Buffer.from(JSON.stringify(parts)).toString('base64url'));

/** The sample data has rows with these ids. */
export const rowId: fc.Arbitrary<string> = fc.integer({ min: 1, max: 8 }).map(String);

export const anyText: fc.Arbitrary<string> = fc.oneof(
  { weight: 4, arbitrary: fc.constantFrom(...oddTexts) },
  { weight: 3, arbitrary: fc.constantFrom(...numerals) },
  { weight: 2, arbitrary: rowId },
  fc.string({ unit: 'binary', maxLength: 8 }),
  cursors,
);

export function objectText(entries: readonly (readonly [string, string])[]): string {
  return `{${entries.map(([key, value]) => `${JSON.stringify(key)}: ${value}`)}}`;
}

const listOf = (item: fc.Arbitrary<string>): fc.Arbitrary<string> =>
  fc.array(item, { maxLength: 3 }).map((items) => `[${items}]`);
const quoted = anyText.map((text) => JSON.stringify(text));
const scalar = fc.oneof(quoted, quoted, rowId, fc.constantFrom(...numerals), fc.constantFrom('null', 'true', 'false'));
const keys = fc.constantFrom('id', 'telephone', 'address', '__proto__', 'constructor', 'connect', 'set', '\0');

export const anyJson: fc.Arbitrary<string> = fc.letrec<{ json: string }>((tie) => ({
  json: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: scalar },
    listOf(tie('json')),
    fc.array(fc.tuple(keys, tie('json')), { maxLength: 3 }).map(objectText),
  ),
})).json;

/** Percent-encoded, and now and then brokenly. */
export const anyEscaped: fc.Arbitrary<string> = fc.oneof(
  { weight: 12, arbitrary: anyText.map((text) => Buffer.from(text).toString('hex').replace(/../g, '%$&')) },
  fc.constantFrom('%', '%zz', '%ff', '%e4%b9', '%ed%a0%80'),
);

const integers = fc.oneof({ weight: 4, arbitrary: rowId }, fc.constantFrom('0', '-1', '2147483647', '-2147483648'));
const scalars: Readonly<Record<string, fc.Arbitrary<string>>> = {
  Int: integers,
  Boolean: fc.constantFrom('true', 'false'),
  String: fc.oneof(quoted, fc.constantFrom('"Emma"', '"Dao De Jing"')),
  Decimal: fc.oneof(scalar, fc.constant('"9.99"')),
  Date: fc.oneof(scalar, fc.constant('"2001-02-03"')),
};

/** Mostly what GraphQL's types let through, since only that reaches our code. */
export function graphqlValue(type: GraphQLInputType, depth = 0): fc.Arbitrary<string> {
  const inner = isNonNullType(type) ? type.ofType : type;
  const value = (): fc.Arbitrary<string> => {
    if (isListType(inner)) return listOf(graphqlValue(inner.ofType, depth));
    if (isEnumType(inner)) return fc.constantFrom(...inner.getValues().map(({ name }) => `"${name}"`));
    if (isInputObjectType(inner)) return graphqlObject(Object.values(inner.getFields()), depth + 1);
    return scalars[inner.name] ?? anyJson;
  };
  return isNonNullType(type) ? value() : fc.oneof({ weight: 8, arbitrary: value() }, fc.constant('null'));
}

/** Every required member, and a few of the others. */
export function graphqlObject(
  members: readonly { name: string; type: GraphQLInputType }[],
  depth = 0,
): fc.Arbitrary<string> {
  const required = members.filter(({ type }) => isNonNullType(type));
  const optional = depth > 4 ? [] : members.filter(({ type }) => !isNonNullType(type));
  return fc
    .subarray(optional, { minLength: Math.min(1, optional.length), maxLength: Math.min(2, optional.length) })
    .chain((some) =>
      fc.tuple(
        ...[...required, ...some].map(({ name, type }) => fc.tuple(fc.constant(name), graphqlValue(type, depth))),
      ),
    )
    .map(objectText);
}
