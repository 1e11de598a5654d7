import type { Texts } from './texts.js';

export const graphqlMessages = {} satisfies Texts;
