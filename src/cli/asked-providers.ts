import { existsSync } from 'node:fs';
import type { Provider } from '../models/metadata.js';
import { namesProvider } from '../models/migrations/database-url.js';
import { providers, providerTraits } from '../models/providers.js';
import { layout } from './layout.js';

/** Of the databases whose schema is derived only on request, those that the application has migrations or a URL for. */
export function askedProviders(url = process.env.DATABASE_URL ?? ''): Provider[] {
  return providers.filter(
    (provider) =>
      providerTraits[provider].derivedOnRequest &&
      (existsSync(layout.migrations(provider)) || namesProvider(url.trim(), provider)),
  );
}
