import { MIMEType } from 'node:util';

export interface HeaderValue {
  /** In lower case. */
  readonly type: string;
  readonly parameters: ReadonlyMap<string, string>;
}

const NO_PARAMETERS: ReadonlyMap<string, string> = new Map();

/** Splits a `Content-Type` or a `Content-Disposition`, whose parameters have one grammar. */
export function parseHeaderValue(header = ''): HeaderValue {
  const end = header.indexOf(';');
  if (end === -1) return { type: header.trim().toLowerCase(), parameters: NO_PARAMETERS };
  const { params } = new MIMEType(`any/any${header.slice(end)}`);
  return { type: header.slice(0, end).trim().toLowerCase(), parameters: new Map(params) };
}
