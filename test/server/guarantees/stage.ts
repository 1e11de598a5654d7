import type { Provider } from '../../../src/models/metadata.js';
import type { Shop } from '../shop.js';

/** What a suite runs against. The functions return once the server has started. */
export interface Stage {
  readonly provider: Provider;
  shop(): Shop;
  databaseUrl(): string;
}
