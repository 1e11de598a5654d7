export interface Option {
  /** What help calls its value. A switch has none. */
  readonly value?: string;
  readonly repeatable?: boolean;
  readonly help: string;
}

/** The options that were given: a switch is `true`. */
export type Flags = Readonly<Record<string, string | boolean | readonly (string | boolean)[] | undefined>>;

export interface Command {
  readonly summary: string;
  readonly options: Readonly<Record<string, Option>>;
  /** Loaded on use, so that a server holds none of the other commands' code. */
  load(): Promise<{ run(flags: Flags): Promise<void> }>;
}

export function textFlag(flags: Flags, name: string): string | undefined {
  const value = flags[name];
  return typeof value === 'string' ? value : undefined;
}

export function listFlag(flags: Flags, name: string): string[] {
  return [flags[name] ?? []].flat().map(String);
}

/** Progress goes to standard error, so that a command's result can be piped. */
export function progress(message: string): void {
  console.error(message);
}
