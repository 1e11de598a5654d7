import type { Texts } from './texts.js';

export const fieldsMessages = {} satisfies Texts;
