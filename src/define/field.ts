import type { Context } from '../access/context.js';
import type { JwtAuthenticator } from '../access/jwt.js';
import { ActionContext } from '../context/action-context.js';
import { StartupError } from '../errors/startup.js';
import type { FieldType, TypeKind } from '../fields/field-type.js';
import { showsToken } from '../registry/credential-fields.js';
import type {
  ComputedDeclaration,
  FieldDeclaration,
  FieldOptions,
  SqlDeclaration,
  TypedDeclaration,
} from '../registry/declarations.js';
import type { FieldMakers } from './field-makers.js';

const typed =
  (type: TypeKind | FieldType) =>
  (options: FieldOptions = {}): TypedDeclaration => ({ declares: 'typed', type, options });

function password(options: FieldOptions = {}): TypedDeclaration {
  const rules = { minLength: 8, allowBlank: false, trim: false, ...options, writeOnly: true };
  return { ...typed('text')(rules), isPassword: true };
}

/** A response that is not secret may be cached, stored or given to an agent, so a client cannot expand a token into it. */
function mayShowToken(context: Context): boolean {
  const action = ActionContext.of(context).version.resources.get(context.resource)?.actions.get(context.action);
  return !action || action.secret || showsToken(action.output);
}

function token(jwt: JwtAuthenticator, options: FieldOptions = {}): ComputedDeclaration {
  if (typeof jwt?.callerToken !== 'function')
    throw new StartupError('field.token() takes what jwtAuthentication() returns.');
  const tokenOf = jwt.callerToken();
  const get = (_row: unknown, context: Context): unknown => (mayShowToken(context) ? tokenOf(context) : null);
  const description = 'For the Authorization header. Null unless this is the caller.';
  return {
    declares: 'computed',
    isToken: true,
    type: typed('text')(),
    options: { description, ...options, allowNull: true, get },
  };
}

const makers: Record<keyof FieldMakers, (...args: never[]) => FieldDeclaration> = {
  text: typed('text'),
  password,
  token,
  email: typed('email'),
  url: typed('url'),
  slug: typed('slug'),
  uuid: typed('uuid'),
  integer: typed('integer'),
  bigInteger: typed('bigInteger'),
  float: typed('float'),
  decimal: typed('decimal'),
  boolean: typed('boolean'),
  date: typed('date'),
  dateTime: typed('dateTime'),
  time: typed('time'),
  json: typed('json'),
  bytes: typed('bytes'),
  file: typed('file'),
  image: typed('image'),
  choice: (choices: FieldOptions['choices'], options?: FieldOptions) => typed('choice')({ ...options, choices }),
  list: (child: TypedDeclaration, options?: FieldOptions) => ({ ...typed('list')(options), child }),
  custom: (type: FieldType, options?: FieldOptions) => typed(type)(options),
  from: (source: string, options?: FieldOptions) => ({ declares: 'model', options: { ...options, source } }),
  nested: (target: unknown, options: FieldOptions = {}) => ({
    declares: 'nested',
    serializer: () => (typeof target === 'function' ? target() : target),
    options,
  }),
  computed: (type: ComputedDeclaration['type'], options: ComputedDeclaration['options']) => ({
    declares: 'computed',
    type,
    options,
  }),
  count: (over: string, options: SqlDeclaration['options'] = {}) => ({
    declares: 'sql',
    over,
    type: typed('integer')(),
    build: 'count',
    options,
  }),
  exists: (over: string, options: SqlDeclaration['options'] = {}) => ({
    declares: 'sql',
    over,
    type: typed('boolean')(),
    build: 'exists',
    options,
  }),
  sum: (over: string, options: SqlDeclaration['options'] = {}) => ({ declares: 'sql', over, build: 'sum', options }),
  aggregate: (
    over: string,
    type: TypedDeclaration,
    build: SqlDeclaration['build'],
    options: SqlDeclaration['options'] = {},
  ) => ({
    declares: 'sql',
    over,
    type,
    build,
    options,
  }),
  sql: (type: TypedDeclaration, build: SqlDeclaration['build'], options: SqlDeclaration['options'] = {}) => ({
    declares: 'sql',
    type,
    build,
    options,
  }),
};

/**
 * Makes the fields of a serializer: one of a stated type, one under another name, a nested one, or a computed one.
 *
 * @example
 * ```ts
 * serializer('Book', {
 *   fields: {
 *     img: field.image({ maxBytes: 2_000_000 }),
 *     publisher_name: field.from('publisher.name'),
 *     comment_count: field.count('comments'),
 *   },
 * });
 * ```
 */
export const field: FieldMakers = makers as unknown as FieldMakers;
