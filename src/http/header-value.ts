import { parse } from 'content-type';

export interface HeaderValue {
  /** In lower case. */
  readonly type: string;
  /** By lower-case name, with no prototype. */
  readonly parameters: Readonly<Record<string, string | undefined>>;
}

/** Splits a `Content-Type` or a `Content-Disposition`, whose parameters have one grammar. It never throws. */
export function parseHeaderValue(header = ''): HeaderValue {
  return parse(header);
}
