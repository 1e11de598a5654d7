import type { GraphQLObjectType } from 'graphql';
import type { Json, Row } from '../../models/values.js';

interface PendingRow {
  readonly key: Row;
  readonly settle: (output: Promise<Json>) => void;
}

/** The rows that one field gave for all its parents. They are read when the last of its resolvers has returned. */
export class RereadBatch {
  running = 0;
  readonly wanted = new Map<GraphQLObjectType, PendingRow[]>();
}
