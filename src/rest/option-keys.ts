import type { RestOptions, RestViewOptions } from './contracts.js';

export const sharedOptionKeys = [
  'parsers',
  'renderers',
  'negotiation',
  'versioning',
  'metadata',
  'exceptionHandler',
] as const;

export const restOptionKeys: readonly (keyof RestOptions)[] = [
  ...sharedOptionKeys,
  'pagination',
  'prefix',
  'trailingSlash',
  'formatSuffixes',
  'apiRoot',
  'openApi',
];

export const restViewOptionKeys: readonly (keyof RestViewOptions)[] = [...sharedOptionKeys, 'pagination', 'routes'];
