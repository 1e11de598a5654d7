import { ValidationError } from '../../src/errors/client.js';
import { Message } from '../../src/errors/message.js';
import type { FieldType } from '../../src/fields/index.js';

export const links = { fileUrl: (name: string): string => `http://media.test/${name}` };

/** What a client reads back after sending `input`, or the code of the refusal. Any other failure is thrown. */
export async function outcome(type: FieldType, input: unknown, form = false): Promise<unknown> {
  try {
    return type.represent(await type.parse(input, { form }), links);
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    const [first] = Array.isArray(error.detail) ? error.detail : [];
    return first instanceof Message ? refused(first.code) : error.detail;
  }
}

export function refused(code: string): { refused: string } {
  return { refused: code };
}
