/** Undefined unless the optional package is installed. */
export function findSigningLibrary(): typeof import('aws4fetch') | undefined;
