/** Message templates by code. `{name}` stands for a parameter. */
export type Texts = Record<string, readonly [english: string, chinese: string]>;
