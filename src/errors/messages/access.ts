import type { Texts } from './texts.js';

export const accessMessages = {} satisfies Texts;
