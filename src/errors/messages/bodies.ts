import type { Texts } from './texts.js';

export const bodiesMessages = {} satisfies Texts;
