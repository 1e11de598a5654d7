import type { Json } from '../../models/values.js';
import type { Field } from '../../registry/compiled.js';
import type { Selection } from '../../store/selection.js';
import type { Negotiation, Renderer } from '../contracts.js';
import { standardNegotiation } from '../negotiation.js';
import { jsonText } from '../renderers/json.js';
import { CSV_OPTIONS, cellText, holdsJson, type OutputColumn, tableColumns, valueAt } from './table.js';

export interface FileWriter {
  readonly header: string;
  lines(rows: readonly Json[]): string;
}

/** As a renderer, it is given only what is no file: a failure, or the response to OPTIONS. */
export interface ExportFormat extends Renderer {
  open(selection: Selection): Promise<FileWriter>;
}

/** With every cell empty, an object would read back as none, and an import would remove it. So it stays in one cell. */
function survivesFlattening(field: Field, { items }: Selection): boolean {
  const isWrittenWhole = field.kind === 'relation' ? field.write === 'nested' : field.input !== undefined;
  return !isWrittenWhole || items.some((item) => 'field' in item && !item.field.nullable);
}

/** In a column of JSON a text keeps its quotes, or "1" would read back as a number. */
function exactCell(row: Json, column: OutputColumn): string | null {
  const { field } = column;
  const value = valueAt(row, column);
  if (value === null) return null;
  return field?.kind === 'value' && holdsJson(field.type) ? JSON.stringify(value) : cellText(value);
}

async function openCsv(selection: Selection): Promise<FileWriter> {
  const { stringify } = await import('csv-stringify/sync');
  const columns = tableColumns(selection, survivesFlattening);
  const write = (records: (string | null)[][]): string =>
    stringify(records, {
      ...CSV_OPTIONS,
      // The empty text is quoted and null is not, except where it would leave a blank line, which readers skip.
      quoted_empty: columns.length === 1 || undefined,
      cast: { string: (text) => (text === '' ? { value: text, quoted_empty: true } : text) },
    });
  return {
    // Without the byte-order mark, Excel reads the file in the system's code page.
    header: `\ufeff${write([columns.map(({ path }) => cellText(path.join('.')))])}`,
    lines: (rows) => write(rows.map((row) => columns.map((column) => exactCell(row, column)))),
  };
}

const jsonLines: FileWriter = { header: '', lines: (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('') };

const render: Renderer['render'] = ({ data = null }, { ctx }) => ({
  body: jsonText(data, ctx),
  contentType: 'application/json; charset=utf-8',
});

export const exportFormats: readonly ExportFormat[] = [
  { format: 'csv', mediaType: 'text/csv', render, open: openCsv },
  { format: 'jsonl', mediaType: 'application/x-ndjson', render, open: async () => jsonLines },
];

/** Many clients fix `Accept` once for all their requests, so one that names neither format is no reason to refuse. */
export const exportNegotiation: Negotiation = (renderers, ctx, format) => {
  if (format !== undefined) return renderers.find((renderer) => renderer.format === format);
  return standardNegotiation(renderers, ctx, undefined) ?? renderers[0];
};
