// A total or a note under a table may well be valid as a row, and would then be stored as one.
import { readNumber } from './numbers.js';
import { type Cell, isEmpty, type Sheet } from './records.js';

const TOTAL = /^(?:(?:grand |sub)?totals?|sum(?:me|a)?|gesamt|totale|totaal|итого|合计|总计|合計)\s*[:：]?$/i;

function isSum(total: Cell | undefined, cells: readonly (Cell | undefined)[]): boolean {
  return (['.', ','] as const).some((mark) => {
    const value = (cell: Cell | undefined): number => Number(readNumber(cell?.trim() ?? '', mark) ?? 0);
    const sum = cells.reduce((all: number, cell) => all + value(cell), 0);
    return sum !== 0 && Math.abs(sum - value(total)) < 0.005;
  });
}

/** Whether the last row is labelled as a total and adds up a column, or is a lone text that stands apart. */
export function endsInFooter({ header, rows }: Sheet): boolean {
  const [before, last] = rows.slice(-2);
  if (!before || !last) return false;
  const [first, ...others] = last.cells.filter((cell) => !isEmpty(cell));
  const standsApart = last.cells.length === 1 || last.number > before.number + 1;
  if (others.length === 0) return standsApart && header.cells.filter((cell) => !isEmpty(cell)).length > 1;
  if (!TOTAL.test(first?.trim() ?? '')) return false;
  const above = rows.slice(0, -1);
  return last.cells.some(
    (total, index) =>
      !isEmpty(total) &&
      isSum(
        total,
        above.map(({ cells }) => cells[index]),
      ),
  );
}
