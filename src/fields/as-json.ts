import type { Json } from '../models/values.js';
import { ExactNumber } from './exact-number.js';

/** An application's untyped result as JSON would show it: times as text, and big integers too. */
export function asJson(value: unknown): Json | undefined {
  const text = JSON.stringify(value, (_key, item: unknown) =>
    typeof item === 'bigint' || item instanceof ExactNumber ? String(item) : item,
  );
  return text === undefined ? undefined : JSON.parse(text);
}
