import { GraphQLError, type ParseOptions, type Source } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { ApiError } from '../../errors/client.js';
import type { Limits } from '../../errors/limits.js';
import { checkTokens, parseOptionsFor } from './document-limits.js';
import type { DocumentCache } from './documents.js';

const textOf = (source: string | Source): string => (typeof source === 'string' ? source : source.body);

/** Marks an exceeded limit as an error in the document, which decides the HTTP status. */
function refusingDocument<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    throw new GraphQLError(error.message, { originalError: error, extensions: { refusedDocument: true } });
  }
}

/** The application's plugins between two of ours, so that the limits hold whichever parser makes the document. */
export function withDocumentLimits(plugins: readonly Plugin[], documents: DocumentCache, limits: Limits): Plugin[] {
  const ownParser = (source: string | Source): unknown => refusingDocument(() => documents.parse(textOf(source)));
  const before: Plugin = { onParse: ({ setParseFn }) => setParseFn(ownParser) };
  const after: Plugin = {
    onParse({ parseFn, setParseFn }) {
      if (parseFn !== ownParser) {
        setParseFn((source: string | Source, options?: ParseOptions) => {
          refusingDocument(() => checkTokens(textOf(source), limits));
          return parseFn(source, { ...options, ...parseOptionsFor(textOf(source)) });
        });
      }
      return ({ result }) => {
        if (result && !(result instanceof Error)) refusingDocument(() => documents.check(result));
      };
    },
  };
  return [before, ...plugins, after];
}
