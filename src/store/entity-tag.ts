import { hash } from 'node:crypto';
import type { Json } from '../models/values.js';

export function tagOfJson(text: string): string {
  return `"${hash('sha256', text, 'hex').slice(0, 32)}"`;
}

export function entityTag(data: Json): string {
  return tagOfJson(JSON.stringify(data));
}
