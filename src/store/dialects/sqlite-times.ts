// SQLite has no type for times. Whoever owns the file compares them as they are spelt, so a write spells them alike.
import type { Column, Model } from '../../models/metadata.js';
import type { Executor } from '../database/contracts.js';
import type { TimeFormat } from './dialect.js';

const SAMPLE = /^\d{4}-\d\d-\d\d(?:([ T])\d\d:\d\d(:\d\d)?(?:\.(\d+))?( ?(?:Z|([+-])(\d\d):?(\d\d)))?)?$/;
const PRISMA_SAMPLE = '2000-01-01T00:00:00.000+00:00';
const JULIAN_DAY_OF_EPOCH = 2_440_587.5;

/** Spells times as `sample` is, with more digits only where a value needs them, and `keepsAll` asks for that. */
function formatLike(sample: string | number, keepsAll: boolean): TimeFormat | undefined {
  if (Number.isInteger(sample)) return (stored) => Date.parse(`${stored}Z`);
  if (typeof sample === 'number') return (stored) => Date.parse(`${stored}Z`) / 86_400_000 + JULIAN_DAY_OF_EPOCH;
  const parts = SAMPLE.exec(sample);
  if (!parts) return undefined;
  const [, separator, seconds, places = '', zone = '', sign = '+', hours = 0, minutes = 0] = parts;
  const offset = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  return (stored) => {
    const [day, clock = ''] = new Date(Date.parse(`${stored}Z`) + offset).toISOString().slice(0, 19).split('T');
    const needed = stored.slice(20, keepsAll ? 26 : 20 + places.length).replace(/0+$/, '');
    const fraction = needed.padEnd(needed.length > places.length ? (needed.length > 3 ? 6 : 3) : places.length, '0');
    if (!separator && clock === '00:00:00' && !fraction) return day as string;
    const time = fraction ? `${clock}.${fraction}` : seconds || !separator ? clock : clock.replace(/:00$/, '');
    return `${day}${separator ?? ' '}${time}${zone}`;
  };
}

const quote = (name: string): string => `"${name.replaceAll('"', '""')}"`;
const isDay = ({ native }: Column): boolean => native?.name === 'Date';

interface TimeSample {
  readonly column: Column;
  readonly sample: string | number | null;
  /** Whether the column is declared as Prisma declares one. */
  readonly isPrismas: boolean;
}

async function readEvidence(executor: Executor, { table }: Model, columns: readonly Column[]): Promise<TimeSample[]> {
  const samples = columns.map(({ dbName }) => {
    const name = quote(dbName);
    const isTime = `typeof(${name}) in ('integer', 'real') or ${name} glob '[0-9][0-9][0-9][0-9]-[0-9][0-9]-*'`;
    return `(select ${name} from ${quote(table)} where ${isTime} limit 1)`;
  });
  const definition = 'select sql from sqlite_master where name = ? collate nocase';
  const sql = `select json_array((${definition}), ${samples.join(', ')})`;
  const [declared, ...found] = JSON.parse(await executor.queryText({ sql, parameters: [table] }));
  return columns.map((column, index) => ({
    column,
    sample: found[index],
    isPrismas: String(declared).includes(`${quote(column.dbName)} DATETIME`),
  }));
}

function formatOf({ column, sample, isPrismas }: TimeSample, siblings: readonly TimeSample[]): TimeFormat {
  const isGenerated =
    column.updatedAt || (column.default && 'generator' in column.default && column.default.generator === 'now');
  const sibling = siblings.find((other) => other.sample !== null && isDay(other.column) === isDay(column));
  // In such a column of Prisma's own, another spelling only shows that the database filled in a row.
  const known = isPrismas && isGenerated && typeof sample === 'string' ? null : sample;
  const usual = isPrismas ? PRISMA_SAMPLE : isDay(column) ? '2000-01-01' : '2000-01-01 00:00:00';
  const borrowed = isPrismas && typeof sibling?.sample === 'string' ? undefined : sibling?.sample;
  const example = known ?? borrowed ?? usual;
  // Prisma's client finds a row only by a time in its own spelling, which ends at milliseconds.
  const keepsAll = !isGenerated && !(isPrismas && /\.\d{3}\+00:00$/.test(String(example)));
  return formatLike(example, keepsAll) ?? (formatLike(usual, keepsAll) as TimeFormat);
}

/** How each of the model's time columns is spelt: as its rows are, or as its neighbours' are, or as is usual. */
export async function timeFormats(executor: Executor, model: Model): Promise<Map<Column, TimeFormat>> {
  const columns = Object.values(model.columns).filter(({ type }) => type === 'DateTime');
  const evidence = columns.length > 0 ? await readEvidence(executor, model, columns) : [];
  return new Map(evidence.map((one) => [one.column, formatOf(one, evidence)]));
}
