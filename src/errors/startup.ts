/** A wrong declaration or setting. The message names the culprit and the remedy, so no stack is shown. */
export class StartupError extends Error {
  override readonly name = 'StartupError';
}
