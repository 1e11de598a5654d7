/** A file that a client sent. It stays in memory until its write saves it, so a refusal leaves nothing behind. */
export class Upload {
  constructor(
    /** The client's name for the file. It never chooses a path. */
    readonly name: string,
    readonly bytes: Uint8Array,
  ) {}
}

/** Where uploads are kept. */
export interface Storage {
  /** Keeps the bytes under a new name, which the library made up. */
  save(name: string, bytes: Uint8Array): Promise<void>;
  delete(name: string): Promise<void>;
  /** The file's URL: absolute, or a path on this server. */
  url(name: string): string;
}
