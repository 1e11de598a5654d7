import { pino } from 'pino';
import type { Logger } from '../actions/contracts.js';
import type { Settings } from './settings.js';

export interface Log {
  readonly logger: Logger;
  close(): void;
}

const MAX_CAUSES = 3;

/** An error without its other properties, where drivers put parameters, rows and whole connections. */
export function describeError(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { message: typeof error === 'string' ? error : typeof error };
  // Before its last line, this error of Prisma's prints the arguments of the call.
  const message = error.name === 'PrismaClientValidationError' ? error.message.split('\n').at(-1) : error.message;
  const stack = error.stack?.split('\n').filter((line) => line.startsWith('    at '));
  const cause = error.cause instanceof Error && depth < MAX_CAUSES ? describeError(error.cause, depth + 1) : undefined;
  return { type: error.name, message, code: (error as NodeJS.ErrnoException).code, stack: stack?.join('\n'), cause };
}

/** Lines go out in batches, and are dropped rather than kept when nothing reads them. */
export function openLog(level: Settings['logLevel']): Log {
  const batching = { minLength: 8192, periodicFlush: 100, maxLength: 8_000_000 };
  const destination = pino.destination({ dest: 1, sync: false, ...batching });
  const serializers = { err: describeError, error: describeError };
  const formatters = { level: (label: string): object => ({ level: label }) };
  let closed = false;
  const write = (line: string): void => void (closed || destination.write(line));
  return {
    logger: pino({ level, serializers, formatters }, { write }),
    close(): void {
      closed = true;
      destination.end();
    },
  };
}
