import type { Login } from '../access/login.js';
import type { InferOnly } from '../models/inference.js';
import type { CheckedRule } from './mistakes.js';
import type { AppTypes, ContextBehind } from './shapes.js';

/** What `filter` returns, for the `filters` of a viewset. */
export interface CustomFilter<App extends AppTypes, When extends Login = Login> {
  readonly declares: 'filter';
  /** Carries types only. */
  readonly types?: (env: App, login: When) => void;
}

/**
 * A filter of the application's own, on both surfaces. `type` reads the client's value, and `where` makes a condition
 * of it.
 *
 * @example
 * ```ts
 * modelViewSet(bookSerializer, {
 *   filters: { cheaper_than: filter(field.decimal(), (price) => ({ price: { lt: price } })) },
 * });
 * ```
 */
export function filter<Value, App extends AppTypes, When extends Login = Login, Where = unknown>(
  type: { readonly declares: string; readonly types?: { readonly value: Value } },
  where: CheckedRule<
    (value: Value, context: ContextBehind<App, NoInfer<When>>) => App['model']['where'] | boolean,
    Where,
    App['model']['where']
  > &
    InferOnly<Where>,
  description?: string,
): CustomFilter<App, When>;
/**
 * Not to be called. Like that of `action`, this overload lets `where` know the viewset's permissions.
 * @private Internal to Diptych.
 */
export function filter<Never extends never>(never: Never): () => void;
export function filter(type: object, where?: unknown, description?: string): object {
  return { declares: 'filter', type, where, description };
}
