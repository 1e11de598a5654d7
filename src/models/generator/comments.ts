const quoted = String.raw`"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'`;
const brackets = (inner: string): string => String.raw`\((?:${quoted}|(?!${quoted})[^()]${inner && `|${inner}`})*\)`;
const call = brackets(brackets(brackets(brackets(''))));

/** Such as `@zod.string.min(2)` or `@HideField({ output: true })`, wherever it stands and over any number of lines. */
const dottedOrCalled = new RegExp(
  String.raw`(?<!\S)@@?[A-Za-z]\w*(?:\.[A-Za-z]\w*|${call})+|(?<!\S)@searchIndex\b`,
  'g',
);
/** Such as `@DtoReadOnly`, `@namespace Billing` or a JSON column's `[Settings]`, which take their whole line. */
const ownLine = /^[ \t]*(?:@(?!(?:deprecated|example|see)\b)@?[A-Za-z].*|!\[.*\]|\[[\w.]+\])[ \t]*$/gm;

/** The prose of a `///` comment, without the annotations that other generators read there. */
export function proseOf(comment: string | undefined): string | undefined {
  const gone = '\0';
  const lines = comment?.replace(dottedOrCalled, gone).replace(ownLine, gone).split('\n') ?? [];
  const kept = lines.filter((line) => !line.trimStart().startsWith(gone));
  return (
    kept
      .map((line) => line.replace(/[ \t]*\0/g, ''))
      .join('\n')
      .trim() || undefined
  );
}
