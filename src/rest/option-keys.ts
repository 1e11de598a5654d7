import type { RestOptions, RestViewOptions } from './contracts.js';

export const sharedOptionKeys = [
  'parsers',
  'renderers',
  'negotiation',
  'versioning',
  'metadata',
  'exceptionHandler',
  'errors',
] as const;

export const restOptionKeys: readonly (keyof RestOptions)[] = [
  ...sharedOptionKeys,
  'pagination',
  'envelope',
  'prefix',
  'trailingSlash',
  'formatSuffixes',
  'apiRoot',
  'openApi',
];

export const restViewOptionKeys: readonly (keyof RestViewOptions)[] = [
  ...sharedOptionKeys,
  'pagination',
  'envelope',
  'routes',
];
