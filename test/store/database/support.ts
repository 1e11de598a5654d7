import { models, type Shape } from '../../../prisma/generated/models.js';
import type { Provider } from '../../../src/models/metadata.js';
import type { Database, Executor, Parameter, Statement } from '../../../src/store/database/contracts.js';
import { connect, type DatabaseOptions } from '../../../src/store/database/index.js';
import { freshDatabase, speltFor } from '../../support/databases.js';

export interface Opened {
  readonly url: string;
  readonly database: Database;
  close(): Promise<void>;
}

export async function openDatabase(provider: Provider, options?: Partial<DatabaseOptions>): Promise<Opened> {
  const { url, drop } = await freshDatabase(provider);
  const database = await connect(models, url, options);
  return { url, database, close: () => database.close().finally(drop) };
}

export function prisma(executor: Executor): Shape['client'] {
  return executor.prisma as Shape['client'];
}

export function sql(text: string, ...parameters: Parameter[]): Statement {
  return { sql: text, parameters };
}

export async function publishersNamed(
  executor: Executor,
  name: string,
  provider: Provider = 'sqlite',
): Promise<number> {
  const count = `select cast(count(*) as text) from "Publisher" where name = '${name}'`;
  return Number(await executor.queryText(sql(speltFor(provider, count))));
}

export function failureOf(work: Promise<unknown>): Promise<unknown> {
  return work.then(
    () => 'it did not fail',
    (error: unknown) => error,
  );
}

/** A promise that the test resolves. */
export function signal(): { readonly reached: Promise<void>; give(): void } {
  let give = (): void => undefined;
  const reached = new Promise<void>((resolve) => {
    give = resolve;
  });
  return { reached, give };
}
