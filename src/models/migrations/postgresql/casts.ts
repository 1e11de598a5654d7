const isWhole = (type: string): boolean => /^(?:SMALLINT|INTEGER|BIGINT)$/.test(type);
const isExact = (type: string): boolean => isWhole(type) || type.startsWith('DECIMAL');
const isNumber = (type: string): boolean => isExact(type) || /^(?:REAL|DOUBLE PRECISION)$/.test(type);
const isMoment = (type: string): boolean => /^(?:TIMESTAMP|DATE$)/.test(type);

export function isText(type: string): boolean {
  return /^(?:TEXT|VARCHAR|CHAR|CITEXT)\b/.test(type);
}

/** Whether PostgreSQL's own cast exists and keeps all that the new type can. It cuts a float to 15 digits. */
export function castsDirectly(from: string, to: string): boolean {
  if (isText(from) && isText(to)) return true;
  if (isMoment(from)) return isMoment(to) || (from.startsWith('TIMESTAMP') && /^TIME\(/.test(to));
  return (isExact(from) && isNumber(to)) || (isNumber(from) && isWhole(to));
}

/** The expression that converts a value. Any type can be written as text and read from it. */
export function cast(value: string, from: string, to: string): string {
  const [fromItem, toItem] = [from, to].map((type) => type.replace(/\[\]$/, '')) as [string, string];
  if (from !== fromItem && to === toItem) return cast(`${value}[1]`, fromItem, to);
  if (from === fromItem && to !== toItem) {
    return `CASE WHEN ${value} IS NOT NULL THEN ARRAY[${cast(value, from, toItem)}] END`;
  }
  if (castsDirectly(fromItem, toItem)) return `${value}::${to}`;
  if (from === 'BOOLEAN' && isNumber(to)) return `${value}::INTEGER::${to}`;
  if (isNumber(from) && to === 'BOOLEAN') return `${value} <> 0`;
  if (from === 'BYTEA' && isText(to)) return `convert_from(${value}, 'UTF8')::${to}`;
  if (isText(from) && to === 'BYTEA') return `convert_to(${value}, 'UTF8')`;
  return isText(fromItem) || to === 'TEXT' ? `${value}::${to}` : `${value}::TEXT${to === toItem ? '' : '[]'}::${to}`;
}
