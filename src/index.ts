export type { Models } from './models/metadata.js';
export type { Json } from './models/values.js';
