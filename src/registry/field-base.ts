// What all kinds of field have in common.
import { catalogue } from '../errors/messages/index.js';
import type { FieldType, TypeKind, TypeRules } from '../fields/field-type.js';
import { columnType, createType, rulesByKind } from '../fields/index.js';
import type { Column, Model } from '../models/metadata.js';
import type { Field, InputRules, Serializer } from './compiled.js';
import type { Rule } from './conditions.js';
import type { FieldOptions, SerializerDeclaration, TypedDeclaration } from './declarations.js';
import type { ErrorLocation } from './error-location.js';
import type { RuleKind } from './field-rules.js';
import type { VersionScope } from './scope.js';

/** The field that is being compiled. */
export interface FieldContext {
  readonly scope: VersionScope;
  readonly owner: SerializerDeclaration;
  readonly model: Model | undefined;
  readonly name: string;
  /** The column, relation or path of the model that it shows, if any. */
  readonly source?: string;
  readonly location: ErrorLocation;
  /** Compiles a serializer that the field leads to. */
  serializer(declaration: SerializerDeclaration): Serializer;
}

export const readOptionKeys = ['description', 'deprecated', 'onRequest', 'canRead', 'allowNull'];
export const commonOptionKeys = [
  ...readOptionKeys,
  ...[
    'source',
    'readOnly',
    'writeOnly',
    'createOnly',
    'required',
    'default',
    'set',
    'setOnUpdate',
    'messages',
    'schema',
    'validate',
    'canWrite',
  ],
];

const messageKeys = [...Object.keys(catalogue), ...Object.values(rulesByKind).flat(), 'invalid'];

/** `source` names what the field shows of its model, whose rules it then has too. */
function rowRule(
  { scope, model, location }: FieldContext,
  options: FieldOptions,
  kind: RuleKind,
  source?: string,
): Rule | undefined {
  const { fieldRules } = scope;
  const declared = options[kind];
  if (!model && declared !== undefined)
    location.fail(`"${kind}" is tested on a row, and this serializer has no model. Use a permission.`);
  const stated = model && declared !== undefined ? fieldRules.compile(model, declared, location.at(kind)) : undefined;
  return model && source ? fieldRules.combine(fieldRules.of(model, source, kind, stated)) : stated;
}

type CommonMembers = Pick<
  Field,
  'name' | 'source' | 'description' | 'deprecated' | 'readable' | 'onRequest' | 'onRequestInLists' | 'canRead'
>;

export function fieldBase(context: FieldContext, options: FieldOptions, description?: string): CommonMembers {
  if (options.readOnly && options.writeOnly) context.location.fail('it is both readOnly and writeOnly. Keep one.');
  const { onRequest = false } = options;
  if (typeof onRequest === 'string' && onRequest !== 'inLists')
    context.location.fail(`onRequest cannot be "${onRequest}". Give it true or 'inLists'.`);
  return {
    name: context.name,
    source: options.source ?? context.name,
    description: options.description ?? description,
    deprecated: options.deprecated,
    readable: !options.writeOnly,
    onRequest: onRequest !== 'inLists' && onRequest,
    onRequestInLists: onRequest === 'inLists',
    canRead: rowRule(context, options, 'canRead', context.source),
  };
}

/** What the model says of a field's input, unless the declaration says otherwise. */
interface InputDefaults {
  readonly writable: boolean;
  /** Why it can never be written. */
  readonly fixed?: string;
  readonly required: boolean;
  readonly allowNull: boolean;
  readonly createOnly?: boolean;
}

export function asksForInput({ readOnly, writeOnly, write, createMissing }: FieldOptions): boolean {
  return readOnly === false || Boolean(writeOnly || createMissing) || write !== undefined;
}

export function inputRules(
  context: FieldContext,
  options: FieldOptions,
  implied: InputDefaults,
): InputRules | undefined {
  const { location } = context;
  if (options.set) return undefined;
  const fixed = context.model?.view ? 'it belongs to a view' : implied.fixed;
  const asked = asksForInput(options);
  if (asked && fixed) location.fail(`it cannot be written, because ${fixed}. Leave it read-only.`);
  if (options.readOnly || fixed || !(asked || implied.writable)) {
    const idle = (['required', 'default', 'validate', 'schema', 'canWrite'] as const).find((name) => options[name]);
    if (idle) location.fail(`it is read-only, so "${idle}" would do nothing. Remove that, or add readOnly: false.`);
    return undefined;
  }
  location.at('messages').checkOptions(options.messages ?? {}, messageKeys);
  if (options.required && options.default !== undefined) location.fail('it is required and has a default. Keep one.');
  const ofPolicy =
    context.model && context.source ? context.scope.fieldRules.ofPolicy(context.model, context.source) : [];
  return {
    required: options.required ?? (implied.required && options.default === undefined),
    allowNull: options.allowNull ?? implied.allowNull,
    allowEmpty: options.allowEmpty ?? true,
    createOnly: ofPolicy.some(({ createOnly }) => createOnly) || (options.createOnly ?? implied.createOnly ?? false),
    default: options.default,
    canWrite: rowRule(context, options, 'canWrite', context.source),
    messages: options.messages ?? {},
    schema: options.schema,
    hook: options.validate,
  };
}

const textKinds: readonly TypeKind[] = ['text', 'email', 'url', 'slug', 'uuid', 'choice', 'file', 'image'];
const timeKinds: readonly TypeKind[] = ['date', 'dateTime', 'time'];

function suits(kind: TypeKind, column: Column, implied: TypeKind): boolean {
  if (kind === implied || (column.type === 'Json' && kind === 'list')) return true;
  if (column.list) return false;
  if (column.type === 'Enum') return kind === 'choice';
  if (column.type === 'BigInt') return kind === 'bigInteger';
  return column.type === 'String' ? textKinds.includes(kind) : column.type === 'DateTime' && timeKinds.includes(kind);
}

function pickRules(rules: object, kind: TypeKind): TypeRules {
  const names: readonly string[] = rulesByKind[kind];
  return Object.fromEntries(
    Object.entries(rules).filter(([name, value]) => names.includes(name) && value !== undefined),
  );
}

/** The type of a value: the declared one, with what its column implies beneath the declared rules. */
export function compileType(
  { scope, location }: Pick<FieldContext, 'scope' | 'location'>,
  declared: Partial<TypedDeclaration> & Pick<TypedDeclaration, 'options'>,
  otherKeys: readonly string[],
  column?: Column,
): FieldType {
  const { type, options, child } = declared;
  if (typeof type === 'object') {
    location.checkOptions(options, otherKeys);
    return type;
  }
  const implied = column && columnType(column, scope.compilation.provider);
  const kind = type ?? (options.choices && implied?.kind === 'text' ? 'choice' : implied?.kind);
  if (!kind) return location.fail('it has no column to take a type from. Give one, such as field.text().');
  if (column && implied && !suits(kind, column, implied.kind)) {
    location.fail(
      `field.${kind}() does not suit the ${column.type} column "${column.name}". Use field.${implied.kind}().`,
    );
  }
  location.checkOptions(options, [...otherKeys, ...rulesByKind[kind]]);
  const blank =
    column && (column.nullable || (column.default && 'value' in column.default && column.default.value === ''));
  // A value that is no boolean is left for the type to refuse.
  const declaresPrivacy = Boolean((options as TypeRules).private);
  const rules = {
    ...pickRules({ allowBlank: (blank && kind !== 'choice' && kind !== 'uuid') || undefined, ...implied?.rules }, kind),
    ...pickRules(options, kind),
    ...(column && scope.files.byColumn.get(column)?.private && !declaresPrivacy && pickRules({ private: true }, kind)),
    ...(child && { child: compileType({ scope, location }, child, []) }),
  };
  return location.within(() => createType(kind, rules));
}
