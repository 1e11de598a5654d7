import type { Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { pino } from 'pino';
import type { Logger } from '../context/runtime.js';
import type { Settings } from './settings.js';

export interface Log {
  readonly logger: Logger;
  close(): Promise<void>;
}

const MAX_CAUSES = 3;
const BATCH_CHARACTERS = 16_000;
const BATCH_MS = 25;
const MAX_UNREAD = 8_000_000;
const CLOSING_MS = 1000;

/** An error without its other properties, where drivers put parameters, rows and whole connections. */
export function describeError(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { message: typeof error === 'string' ? error : typeof error };
  // Before its last line, this error of Prisma's prints the arguments of the call.
  const message = error.name === 'PrismaClientValidationError' ? error.message.split('\n').at(-1) : error.message;
  const stack = error.stack?.split('\n').filter((line) => line.startsWith('    at '));
  const cause = error.cause instanceof Error && depth < MAX_CAUSES ? describeError(error.cause, depth + 1) : undefined;
  return { type: error.name, message, code: (error as NodeJS.ErrnoException).code, stack: stack?.join('\n'), cause };
}

/**
 * Writes lines in batches, and drops them while nothing reads. pino's own destination would keep the process from
 * exiting until a full pipe is read.
 */
class BatchedWriter {
  private text = '';
  private timer: NodeJS.Timeout | undefined;
  private written: Promise<unknown> = Promise.resolve();
  /** A reader that goes away must not end the process. */
  private readonly onError = (): void => undefined;

  constructor(private readonly output: Writable) {
    output.on('error', this.onError);
  }

  write(line: string): void {
    this.text += line;
    if (this.text.length >= BATCH_CHARACTERS) this.flush();
    else this.timer ??= setTimeout(() => this.flush(), BATCH_MS);
  }

  async close(): Promise<void> {
    this.flush();
    await Promise.race([this.written, sleep(CLOSING_MS, undefined, { ref: false })]);
    this.output.off('error', this.onError);
  }

  private flush(): void {
    const { text, output } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.text = '';
    if (text === '' || !output.writable || output.writableLength > MAX_UNREAD) return;
    this.written = new Promise((resolve) => output.write(text, resolve));
  }
}

export function openLog(level: Settings['logLevel'], output: Writable = process.stdout): Log {
  const batches = new BatchedWriter(output);
  const serializers = { err: describeError, error: describeError };
  const formatters = { level: (label: string): object => ({ level: label }) };
  return { logger: pino({ level, serializers, formatters }, batches), close: () => batches.close() };
}
