import { Namespace } from './names.js';

const scalars = 'string int float boolean id json bytes decimal big_int date date_time time upload';
const builtIn = 'query mutation subscription prisma prisma_client enums unsupported object array promise symbol';
const keywords = `async await break case catch class const continue debugger default delete do else enum export extends
  false finally for function if implements import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof using var void while with yield`;

/** The names that models and enums may have: none that Prisma, GraphQL or JavaScript keeps for itself. */
export function typeNamespace(): Namespace {
  return new Namespace([scalars, builtIn, keywords].join(' ').split(/\s+/));
}
