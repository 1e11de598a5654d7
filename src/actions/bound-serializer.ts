import { ActionContext } from '../context/action-context.js';
import { NotFound } from '../errors/client.js';
import { checkOptions } from '../errors/options.js';
import type { Json, Row } from '../models/values.js';
import type { SerializerDeclaration } from '../registry/declarations.js';
import { ComputedValues } from '../store/computed-values.js';
import { byKeys, representRows } from '../store/lookups.js';
import { findRows } from '../store/read.js';
import { authorizeAction } from '../writes/authorize.js';
import { save } from '../writes/save.js';
import { write } from '../writes/transaction.js';
import { validateOne } from '../writes/validate.js';
import { ValidatedInput } from '../writes/validation/validated-input.js';
import { bulkItems, validateAndSaveAll } from './bulk.js';
import type { Caller } from './caller.js';
import { asFieldError } from './failures.js';
import { selectionFor } from './parse-selection.js';

interface BindOptions {
  /** The row to change, of which the key is enough. Without it, a new row is meant. */
  readonly row?: object;
  readonly partial?: boolean;
}

interface SaveOptions {
  /** Laid over the validated data. */
  readonly extra?: object;
}

/** A serializer outside HTTP. Policies and field rules hold; a viewset's permissions do not come into it. */
export interface BoundSerializer<Stored = Row, Data = Row> {
  /** Returns the validated data, or throws a `ValidationError`. */
  validate(input: unknown, options?: BindOptions): Promise<Data>;
  /** Validates and stores in one transaction, and returns the stored row. */
  save(input: unknown, options?: BindOptions & SaveOptions): Promise<Stored>;
  /** Makes many rows, all or nothing. */
  saveMany(inputs: readonly unknown[], options?: SaveOptions): Promise<Stored[]>;
  /** Null for a row that the caller may not see. */
  represent(row: object, options?: { readonly fields?: string; readonly expand?: string }): Promise<Json>;
}

export function bindSerializer(caller: Caller, declaration: SerializerDeclaration): BoundSerializer {
  const serializer = caller.version.declared.get(declaration);
  if (!serializer) throw new Error('No viewset uses this serializer. List it in the "serializers" of createApi.');
  const { model } = serializer;

  async function open(): Promise<ActionContext> {
    caller.renewBudget();
    caller.forgetIdentity();
    return ActionContext.of(await caller.context());
  }

  const validInput = async (
    context: ActionContext,
    raw: unknown,
    { row, partial }: BindOptions,
  ): Promise<ValidatedInput> => {
    const [stored] = row && model ? await findRows(context, { model, where: byKeys(model, [row as Row]) }) : [];
    if (row && model && !stored) throw new NotFound();
    const input = new ValidatedInput(serializer, raw, stored, partial);
    const saves = context.unit !== undefined;
    if (saves && stored) await authorizeAction(context, { kind: 'update' }, input.model, [stored]);
    await validateOne(context, input, { saves });
    return input;
  };

  const writing = async <T>(work: (context: ActionContext) => Promise<T>): Promise<T> => {
    if (!model) throw new Error(`${serializer.name} has no model, so it cannot save. Use validate().`);
    const context = await open();
    context.hookContext.writes = true;
    return write(context, true, work).catch(async (error: unknown) => {
      throw await asFieldError(context, error, serializer);
    });
  };

  return {
    async validate(raw, options = {}) {
      checkOptions('validate()', options, ['row', 'partial', 'extra']);
      return (await validInput(await open(), raw, options)).data;
    },
    async save(raw, options = {}) {
      checkOptions('save()', options, ['row', 'partial', 'extra']);
      const [row] = await writing(async (context) =>
        save(context, [await validInput(context, raw, options)], {}, options.extra as Row),
      );
      return row as Row;
    },
    async saveMany(items, options = {}) {
      checkOptions('saveMany()', options, ['extra']);
      return writing((context) => {
        const inputs = bulkItems(context, items).map((raw) => new ValidatedInput(serializer, raw));
        return validateAndSaveAll(context, inputs, {}, options.extra as Row);
      });
    },
    async represent(row, options = {}) {
      checkOptions('represent()', options, ['fields', 'expand']);
      const context = await open();
      const selection = selectionFor(caller.runtime, serializer, options.fields, options.expand);
      if (model) return (await representRows(context, selection, [row as Row]))[0] ?? null;
      const output = new ComputedValues(context);
      return (await output.finish(output.plain(selection, row as Row))) as Json;
    },
  };
}
