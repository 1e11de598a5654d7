import { isIP } from 'node:net';
import type { FieldType, TypeRules } from './field-type.js';
import { isHostName } from './host-name.js';
import { textType } from './text.js';

const MAX_ADDRESS_LENGTH = 320;
const ATOM = /^[\w!#$%&'*+/=?^`{|}~-]+$/;
const QUOTED = /^"(?:[!#-[\]-~]|\\[ -~])*"$/;

function isEmail(text: string): boolean {
  const at = text.lastIndexOf('@');
  if (at < 1 || text.length > MAX_ADDRESS_LENGTH) return false;
  const [mailbox, domain] = [text.slice(0, at), text.slice(at + 1)];
  if (!QUOTED.test(mailbox) && !mailbox.split('.').every((atom) => ATOM.test(atom))) return false;
  return /^\[[\da-f:.]+\]$/i.test(domain) ? isIP(domain.slice(1, -1)) !== 0 : isHostName(domain);
}

export function emailType(rules: TypeRules): FieldType<string> {
  return textType(rules, {
    kind: 'email',
    label: 'email',
    mismatch: 'invalidEmail',
    accepts: isEmail,
    keywords: { format: 'email' },
  });
}
