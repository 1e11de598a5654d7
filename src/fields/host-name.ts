import { domainToASCII } from 'node:url';

const LABEL = /^[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?$/i;

/** Whether this is `localhost`, or a domain of two labels or more in any script. */
export function isHostName(name: string): boolean {
  if (name === 'localhost') return true;
  if (name.length > 253 || /[^\w.\-\P{ASCII}]/u.test(name)) return false;
  const labels = (/\P{ASCII}/u.test(name) ? domainToASCII(name) : name).split('.');
  return labels.length > 1 && labels.every((label) => LABEL.test(label)) && labels.at(-1)?.length !== 1;
}
