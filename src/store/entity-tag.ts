import { hash } from 'node:crypto';
import { withoutSignatures } from '../fields/private-files.js';
import type { Json } from '../models/values.js';

const digest = (text: string, length: number): string => hash('sha256', text, 'hex').slice(0, length);

/** Signed URLs add a suffix. `If-Match` ignores it, while `If-None-Match` on a read does not, and so renews them. */
export function tagOfJson(text: string): string {
  const lasting = withoutSignatures(text);
  return `"${digest(lasting, 32)}${lasting === text ? '' : `-${digest(text, 8)}`}"`;
}

export function entityTag(data: Json): string {
  return tagOfJson(JSON.stringify(data));
}
