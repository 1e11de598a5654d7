import type { Texts } from './texts.js';

export const pagesMessages = {} satisfies Texts;
