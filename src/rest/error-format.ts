// The option `errors`: how a REST failure differs from the standard one.
import { checkOptions } from '../errors/options.js';
import { StartupError } from '../errors/startup.js';
import { isPlainObject, type Json } from '../models/values.js';
import type { ErrorFormat } from './body-options.js';

export function checkErrorFormat(owner: string, format: ErrorFormat): void {
  const where = `${owner}, errors`;
  if (!isPlainObject(format as unknown))
    throw new StartupError(`${where}: give options, such as { validationStatus: 422 }.`);
  checkOptions(where, format, ['envelope', 'validationStatus', 'codes', 'schema']);
  const { envelope = 'errors', validationStatus = 400 } = format;
  if (validationStatus !== 400 && validationStatus !== 422)
    throw new StartupError(`${where}: "validationStatus" must be 400 or 422.`);
  if (typeof envelope !== 'string' || ['', 'codes'].includes(envelope))
    throw new StartupError(`${where}: "envelope" takes a name other than "codes", such as 'errors'.`);
}

/** The name under which the messages go. The codes need one, to stand beside it. */
export function errorEnvelope({ envelope, codes }: ErrorFormat = {}): string | undefined {
  return envelope ?? (codes ? 'errors' : undefined);
}

/** Every message is in a list under a name, so that a client of an envelope has one shape to read. */
export function asListsByName(body: Json, nonFieldKey: string): Json {
  if (Array.isArray(body)) return body.every((item) => typeof item === 'string') ? { [nonFieldKey]: body } : body;
  const entries = Object.entries(body as Readonly<Record<string, Json>>);
  return Object.fromEntries(entries.map(([name, item]) => [name, typeof item === 'string' ? [item] : item]));
}
