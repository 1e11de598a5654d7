import { isIPv4, isIPv6 } from 'node:net';
import type { FieldType, TypeRules } from './field-type.js';
import { isHostName } from './host-name.js';
import { textType } from './text.js';

const MAX_URL_LENGTH = 2048;
// Only these schemes, so that a stored link cannot be `javascript:`.
const WEB_ADDRESS = /^(?:http|ftp)s?:\/\/(?:[^\s@/?#\\]+@)?(\[[\da-f:.]+\]|[^\s:@/?#]+)(?::\d{1,5})?(?:[/?#]\S*)?$/i;

function isWebAddress(text: string): boolean {
  const host = text.length > MAX_URL_LENGTH ? undefined : WEB_ADDRESS.exec(text)?.[1]?.toLowerCase();
  if (host === undefined) return false;
  if (host.startsWith('[')) return isIPv6(host.slice(1, -1));
  return /^[\d.]+$/.test(host) ? isIPv4(host) : isHostName(host.replace(/\.$/, ''));
}

export function urlType(rules: TypeRules): FieldType<string> {
  return textType(rules, {
    kind: 'url',
    label: 'url',
    mismatch: 'invalidUrl',
    accepts: isWebAddress,
    keywords: { format: 'uri' },
  });
}
