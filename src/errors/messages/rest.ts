import type { Texts } from './texts.js';

export const restMessages = {} satisfies Texts;
