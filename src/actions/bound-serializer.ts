import { NotFound } from '../errors/client.js';
import type { Json, Row } from '../models/values.js';
import type { SerializerDeclaration } from '../registry/declarations.js';
import { Answer } from '../store/answer.js';
import { findRows } from '../store/read.js';
import { asItems, saveAll } from './bulk.js';
import type { Caller } from './caller.js';
import { asFieldError } from './failures.js';
import { selectionFor } from './parse-selection.js';
import { byKeys, showRows } from './rows.js';
import { saveDraft } from './saving/save.js';
import { type Session, sessionOf } from './session.js';
import { write } from './unit.js';
import { Draft } from './validation/draft.js';
import { validateAll } from './validation/validate.js';

interface Target {
  /** The row to change, of which the key is enough. Without it, a new row is meant. */
  readonly row?: object;
  readonly partial?: boolean;
}

interface Extra {
  /** Laid over the validated data. */
  readonly extra?: object;
}

/** A serializer outside HTTP. Policies and field rules hold; a viewset's permissions do not come into it. */
export interface BoundSerializer<Stored = Row, Data = Row> {
  /** Answers the validated data, or throws a `ValidationError`. */
  validate(input: unknown, options?: Target): Promise<Data>;
  /** Validates and stores in one transaction, and answers the stored row. */
  save(input: unknown, options?: Target & Extra): Promise<Stored>;
  /** Makes many rows, all or nothing. */
  saveMany(inputs: readonly unknown[], options?: Extra): Promise<Stored[]>;
  /** Null for a row that the caller may not see. */
  represent(row: object, options?: { readonly fields?: string; readonly expand?: string }): Promise<Json>;
}

export function bindSerializer(caller: Caller, declaration: SerializerDeclaration): BoundSerializer {
  const serializer = caller.version.declared.get(declaration);
  if (!serializer) throw new Error('No viewset leads to this serializer. List it in the "serializers" of createApi.');
  const { model } = serializer;

  async function open(): Promise<Session> {
    caller.renewBudget();
    return sessionOf(await caller.context());
  }

  const validDraft = async (session: Session, input: unknown, { row, partial }: Target): Promise<Draft> => {
    const [stored] = row && model ? await findRows(session, { model, where: byKeys(model, [row as Row]) }) : [];
    if (row && model && !stored) throw new NotFound();
    const draft = new Draft(serializer, input, stored, partial);
    await validateAll(session, [draft], false);
    draft.assertValid();
    return draft;
  };

  const writing = async <T>(work: (session: Session) => Promise<T>): Promise<T> => {
    if (!model) throw new Error(`${serializer.name} has no model to save to.`);
    const session = await open();
    session.context.writes = true;
    return write(session, true, () => work(session)).catch((error: unknown) => {
      throw asFieldError(error, serializer);
    });
  };

  return {
    validate: async (input, options = {}) => (await validDraft(await open(), input, options)).data,
    save: (input, options = {}) =>
      writing(async (session) =>
        saveDraft(session, await validDraft(session, input, options), {}, options.extra as Row),
      ),
    saveMany: (inputs, { extra } = {}) =>
      writing((session) =>
        saveAll(
          session,
          asItems(session, inputs).map((input) => new Draft(serializer, input)),
          {},
          extra as Row,
        ),
      ),
    async represent(row, { fields, expand } = {}) {
      const session = await open();
      const selection = selectionFor(caller.runtime, serializer, fields, expand);
      if (model) return (await showRows(session, selection, [row as Row]))[0] ?? null;
      const answer = new Answer(session);
      return (await answer.finish(answer.plain(selection, row as Row))) as Json;
    },
  };
}
