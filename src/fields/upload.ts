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
  /** An absolute URL that gives the file for that many seconds. Private files need it. */
  signedUrl?(name: string, seconds: number): string | Promise<string>;
  /** Renames a file, if it exists. It hides a file that was once public when its private column lets go of it. */
  move?(name: string, newName: string): Promise<void>;
}

/** The storage is down or too slow, which a client is told with a 503. */
export class StorageUnavailable extends Error {
  override readonly name = 'StorageUnavailable';
}
