// A cell such as 1.234 or 01/02/2024 has two readings. The other cells of its column may tell which is meant.
import { shareEventLoop } from '../../store/event-loop.js';

/** Gives the standard spelling of a cell, or undefined if it is no value in that notation. */
export type Read<Notation> = (cell: string, notation: Notation) => string | undefined;

/** The notations that some cell needs, because it has no reading in the other. */
export async function neededNotations<Notation>(
  cells: Iterable<string>,
  notations: readonly [Notation, Notation],
  read: Read<Notation>,
): Promise<Notation[]> {
  const needed = new Set<Notation>();
  let count = 0;
  for (const cell of cells) {
    const fitting = notations.filter((notation) => read(cell, notation) !== undefined);
    if (fitting.length === 1) needed.add(fitting[0] as Notation);
    if (++count % 500 === 0) await shareEventLoop();
  }
  return [...needed];
}

/** The distinct readings of a cell, in the order of the notations. */
export function readings<Notation>(cell: string, notations: readonly Notation[], read: Read<Notation>): string[] {
  return [...new Set(notations.map((notation) => read(cell, notation)))].filter((text) => text !== undefined);
}
