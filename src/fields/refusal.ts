import { ValidationError } from '../errors/client.js';
import { type MessageParams, message } from '../errors/message.js';
import type { MessageCode } from '../errors/messages/index.js';

export function refusal(code: MessageCode, params?: MessageParams): ValidationError {
  return new ValidationError(message(code, params));
}
