// `field.password` and `field.token`.
import type { Context } from '../access/context.js';
import { HASH_LENGTH } from '../access/passwords.js';
import { userValue } from '../access/permissions.js';
import type { Column } from '../models/metadata.js';
import { memoize, type Row } from '../models/values.js';
import type { ComputedField, Field, Serializer, ValueField } from './compiled.js';
import { computedField } from './computed-fields.js';
import type { ComputedDeclaration } from './declarations.js';
import { compileType, type FieldContext } from './field-base.js';

export function checkPasswordColumn(context: FieldContext, column: Column): void {
  const { maxLength = HASH_LENGTH } = compileType(context, { options: {} }, [], column).rules;
  if (maxLength < HASH_LENGTH)
    context.location.fail(
      `a hash has ${HASH_LENGTH} characters, and "${column.name}" holds ${maxLength}. Widen the column.`,
    );
}

/** A column that one serializer has as a password is one in all. A field that hashes it by a hook is left alone. */
export function checkOtherPasswordField({ scope, location }: FieldContext, field: ValueField, column: Column): void {
  if (!scope.passwordColumns.has(column)) return;
  const fault = field.readable ? 'show its hash' : field.input && !field.input.hook ? 'store it unhashed' : undefined;
  if (fault)
    location.fail(`"${column.name}" is a password, and this would ${fault}. Use field.password(), or leave it out.`);
}

/** `get` gives the caller's token, whatever the row. It is shown on the caller's own row alone. */
export function tokenField(context: FieldContext, declared: ComputedDeclaration): ComputedField {
  const key = context.model?.key?.columns ?? [];
  const needs = context.model && Object.fromEntries(key.map((name) => [name, true]));
  const field = computedField(context, { ...declared, options: { ...declared.options, needs } });
  const isCaller = (row: Row, user: unknown): boolean =>
    user !== null && key.every((name) => String(row[name]) === String(userValue(user, name)));
  const get = (row: Row, caller: Context): unknown => (isCaller(row, caller.user) ? field.get?.(row, caller) : null);
  return { ...field, get, isToken: true };
}

/** Whether it has a token, or nests one without being asked to. `above` stops a cycle. */
export function showsToken(serializer: Serializer | undefined, above: readonly Serializer[] = []): boolean {
  if (!serializer || above.includes(serializer)) return false;
  return [...serializer.fields.values()].some((field) => {
    if (field.kind === 'computed' && field.isToken) return true;
    if (field.kind === 'value' || (field.kind === 'relation' && !field.nested)) return false;
    return field.readable && !field.onRequest && showsToken(field.target, [...above, serializer]);
  });
}

export const passwordFields = memoize(({ fields }: Serializer): readonly Field[] =>
  [...fields.values()].filter((field) => field.kind === 'value' && field.isPassword),
);
