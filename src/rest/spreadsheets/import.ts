// A table as the body of a bulk write: bytes → text → rows → items. From there on it is the write that JSON makes.
import type { ActionRequest, ActionResult } from '../../actions/contracts.js';
import { perform } from '../../actions/index.js';
import { ApiError, NON_FIELD_ERRORS, ValidationError } from '../../errors/client.js';
import { limitExceeded } from '../../errors/limits.js';
import { Upload } from '../../fields/upload.js';
import { parseHeaderValue } from '../../http/header-value.js';
import { type FormValues, multipartParser, type Parser, readBody } from '../../http/index.js';
import { isPlainObject } from '../../models/values.js';
import type { Action, Resource, Serializer } from '../../registry/compiled.js';
import { classifyFailure } from '../../store/database/failures.js';
import { refusedItem } from '../../writes/refusals.js';
import type { QueryParams } from '../contracts.js';
import type { IncomingRequest } from '../request.js';
import { findTarget, type ImportShape, isWritten, readHeader, type SheetColumn } from './columns.js';
import { decodeSheet } from './encoding.js';
import { unreadable } from './errors.js';
import { readItems, throwByRow } from './items.js';
import { readImportOptions } from './options.js';
import { readSheet, type Sheet } from './records.js';
import { MULTIPART, sheetTypes } from './sheet-types.js';

/** Proxies refuse a response with long headers. */
const MOST_NAMED = 40;

/** Gives the body in the shape of a form with one file, beside its charset. */
const fileParser: Parser = {
  mediaType: '*/*',
  parse: (bytes, { parameters: { charset } }): FormValues => ({
    file: [new Upload('', bytes)],
    charset: charset ? [charset] : [],
  }),
};

const typeOf = ({ ctx }: IncomingRequest): string => parseHeaderValue(ctx.req.headers['content-type']).type;

export function isImport(request: IncomingRequest, resource: Resource, action: Action): boolean {
  const types = sheetTypes(request.options, resource, action);
  return types.length > 0 && types.includes(typeOf(request));
}

async function readForm(request: IncomingRequest, { imports }: Action): Promise<FormValues> {
  const { limits } = request.caller.runtime;
  const isUpload = typeOf(request) === MULTIPART;
  const raised = imports ? { ...limits, [isUpload ? 'uploadBytes' : 'bodyBytes']: limits.importBytes } : limits;
  try {
    return ((await readBody(request.ctx.req, [isUpload ? multipartParser : fileParser], raised)).data ??
      {}) as FormValues;
  } catch (error) {
    throw imports && error instanceof ApiError && error.status === 413
      ? limitExceeded(limits, 'importBytes', 413)
      : error;
  }
}

/** The file, and the options from the query string or else from the form. */
async function readFile(request: IncomingRequest, action: Action): Promise<{ bytes: Buffer; given: QueryParams }> {
  const form = Object.entries(await readForm(request, action));
  const [file, other] = form.flatMap(([, values]) => values.filter((value) => value instanceof Upload));
  if (!file || other) throw unreadable(typeOf(request) === MULTIPART ? 'sheetOneFile' : 'sheetEmpty');
  const texts = form.map(([name, values]) => [name, values.filter((value) => typeof value === 'string')]);
  const { buffer, byteOffset, byteLength } = file.bytes;
  return {
    bytes: Buffer.from(buffer, byteOffset, byteLength),
    given: { ...Object.fromEntries(texts), ...request.query },
  };
}

function shapeOf({ actions, lookup }: Resource, { input, kind }: Action): ImportShape {
  const shown = ['export', 'list'].flatMap((name) => actions.get(name)?.output ?? []);
  return { input: input as Serializer, shown, lookup: kind === 'bulkUpdate' ? lookup : [] };
}

interface Table {
  readonly sheet: Sheet;
  readonly columns: readonly SheetColumn[];
  readonly items: readonly unknown[];
}

async function readTable(request: IncomingRequest, resource: Resource, action: Action): Promise<Table> {
  const { limits, registry } = request.caller.runtime;
  const { bytes, given } = await readFile(request, action);
  const options = readImportOptions(given, registry.spell);
  const shape = shapeOf(resource, action);
  const sheet = await readSheet(decodeSheet(bytes, options.charset), {
    separator: options.separator,
    isColumn: (name) => name !== '' && findTarget(shape, name.trim()) !== undefined,
    limits,
    rowLimit: action.imports ? 'importRows' : 'listItems',
  });
  const columns = readHeader(shape, sheet, options);
  const items = await readItems(columns, { sheet, options, limits, creates: action.kind === 'bulkCreate' });
  return { sheet, columns, items };
}

function nameIgnoredColumns({ ctx }: IncomingRequest, columns: readonly SheetColumn[]): void {
  const names = columns.filter((column) => !isWritten(column)).map(({ path }) => encodeURIComponent(path.join('.')));
  if (names.length > 0) ctx.set('X-Ignored-Columns', names.slice(0, MOST_NAMED).join(', '));
}

export async function performImport(
  request: IncomingRequest,
  resource: Resource,
  action: Action,
  call: ActionRequest,
): Promise<ActionResult> {
  let table: Table | undefined;
  const body: ActionRequest['body'] = async () => {
    table = await readTable(request, resource, action);
    return { data: table.items, form: false };
  };
  try {
    const result = await perform(request.caller, resource, action, { ...call, body, isImport: action.imports });
    nameIgnoredColumns(request, table?.columns ?? []);
    return result;
  } catch (error) {
    if (action.imports && classifyFailure(error)?.kind === 'transactionTimeout')
      throw limitExceeded(request.caller.runtime.limits, 'importMs');
    const details = error instanceof ValidationError && Array.isArray(error.codedDetail) ? error.codedDetail : [];
    if (table && details.length === table.items.length && details.every((one): boolean => isPlainObject(one)))
      throwByRow(details, table.sheet, table.columns);
    const refused = table?.sheet.rows[table.items.indexOf(refusedItem(error))];
    if (refused && error instanceof ApiError) {
      const rows = { [refused.number]: { [NON_FIELD_ERRORS]: [error.detail] } };
      throw new ApiError(error.status, error.code, { detail: error.detail, rows }, error.headers);
    }
    throw error;
  }
}
