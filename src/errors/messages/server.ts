import type { Texts } from './texts.js';

export const serverMessages = {} satisfies Texts;
