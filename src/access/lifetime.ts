import { StartupError } from '../errors/startup.js';

export function checkLifetime(owner: string, expiresIn: number | undefined): void {
  if (expiresIn !== undefined && !(expiresIn > 0 && Number.isFinite(expiresIn)))
    throw new StartupError(`The "expiresIn" of ${owner} must be a number of seconds above zero.`);
}
