// A zone's offsets from UTC, learnt from Node's own data. SQLite has no zones, and PostgreSQL's follow its installation.
import { LRUCache } from 'lru-cache';

/** From `start` on, local time is `offset` ahead of UTC. Both are in seconds. */
export interface OffsetSpan {
  readonly start: number;
  readonly offset: number;
}

export interface TimeZone {
  /** One spelling for all of a zone's names. */
  readonly name: string;
  /** In order. The first also holds for all earlier times. */
  readonly spans: readonly OffsetSpan[];
}

export const DAY = 86_400;
/** From here on every zone follows a yearly rule, so its changes repeat with the calendar. */
export const REPEATS_FROM = Date.UTC(2100, 2, 1) / 1000;
/** After 28 years with regular leap days, the dates fall on the same weekdays again. */
export const REPEATS_AFTER = (28 * 365 + 7) * DAY;
/** Before any zone's first change. */
const EARLIEST = Date.UTC(1840, 0, 1) / 1000;
/** Shorter than any offset has lasted. */
const STEP = 3 * DAY;

export const UTC: TimeZone = { name: 'UTC', spans: [{ start: EARLIEST, offset: 0 }] };

/** It has room for every zone, as learning one takes tens of milliseconds. */
const zones = new LRUCache<string, TimeZone>({ max: 2000 });

function offsetsOf(format: Intl.DateTimeFormat): OffsetSpan[] {
  const labelAt = (second: number): string => format.format(second * 1000).split('GMT')[1] ?? '';
  const spanFrom = (start: number): OffsetSpan => {
    const label = labelAt(start);
    const [hours = 0, minutes = 0, seconds = 0] = label.slice(1).split(':').map(Number);
    return { start, offset: (label.startsWith('+') ? 1 : -1) * (hours * 3600 + minutes * 60 + seconds) + 0 };
  };
  const spans = [spanFrom(EARLIEST)];
  for (let low = EARLIEST, label = labelAt(low); low < REPEATS_FROM + REPEATS_AFTER; ) {
    let high = low + STEP;
    if (labelAt(high) !== label) {
      while (high - low > 1) {
        const middle = Math.floor((low + high) / 2);
        if (labelAt(middle) === label) low = middle;
        else high = middle;
      }
      label = labelAt(high);
      spans.push(spanFrom(high));
    }
    low = high;
  }
  return spans;
}

function formatIn(timeZone: string): Intl.DateTimeFormat | undefined {
  // Newer versions of Node also take an offset, which would then work on some servers only.
  if (!/^[a-z][\w+/-]{0,63}$/i.test(timeZone)) return undefined;
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset', second: 'numeric' });
  } catch {
    return undefined;
  }
}

/** The zone of an IANA name, in any letter case. */
export function findTimeZone(given: string): TimeZone | undefined {
  const known = zones.get(given.toLowerCase());
  const format = known ? undefined : formatIn(given);
  if (!format) return known;
  const name = format.resolvedOptions().timeZone;
  const zone = name === UTC.name ? UTC : (zones.get(name.toLowerCase()) ?? { name, spans: offsetsOf(format) });
  zones.set(name.toLowerCase(), zone).set(given.toLowerCase(), zone);
  return zone;
}
