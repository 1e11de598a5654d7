// `/// @searchIndex` above a field, which Prisma passes on as a comment.
import { StartupError } from '../../errors/startup.js';
import type { PrismaField, PrismaModel } from './datamodel.js';

/** Wide enough to catch a misspelling, which would otherwise leave the column without its index. */
const MARK = /(?<!\S)@@?search[-_]?ind\w*(?:\([^)]*\))?/i;
const TEXT_TYPES = [undefined, 'Text', 'VarChar', 'Char', 'Citext', 'TinyText', 'MediumText', 'LongText'];

export const hasSearchMark = ({ documentation = '' }: PrismaField | PrismaModel): boolean => MARK.test(documentation);

export function checkSearchMarks(model: PrismaModel, hasKeyedTable: boolean): void {
  const refuse = (subject: string, problem: string): never => {
    throw new StartupError(`The @searchIndex of ${subject} ${problem}`);
  };
  if (hasSearchMark(model)) refuse(model.name, 'is on a model. Put `/// @searchIndex` above each searched field.');
  for (const field of model.fields.filter(hasSearchMark)) {
    const subject = `${model.name}.${field.name}`;
    const spelling = MARK.exec(field.documentation ?? '')?.[0];
    if (spelling !== '@searchIndex') refuse(subject, `is spelt ${spelling}. Write \`/// @searchIndex\`.`);
    if (field.type !== 'String' || field.isList || !TEXT_TYPES.includes(field.nativeType?.[0]))
      refuse(subject, 'is not on a column of text. Remove it, or move it to such a column.');
    if (!hasKeyedTable) refuse(subject, 'is in a view, or in a table without a key. Remove it.');
  }
}
