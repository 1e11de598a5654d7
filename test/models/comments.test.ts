import { expect, it } from 'vitest';
import { proseOf } from '../../src/models/generator/comments.js';

it.each([
  ['A plot.\n@zod.strict()', 'A plot.'],
  ['Where to write. @zod.string.email()', 'Where to write.'],
  ['@zod.custom.use(z.object({\n  a: z.literal(")"),\n}))\nA shape.', 'A shape.'],
  ['@DtoReadOnly\n@HideField({ output: true })\n[Settings]', undefined],
  ['Write to office@gardens.example, or ask @ann.', 'Write to office@gardens.example, or ask @ann.'],
  ['@deprecated Use the name.', '@deprecated Use the name.'],
  [`Open.\n@zod.enum(${'"a", '.repeat(200)}`, 'Open.'],
])('keeps the prose of comment %#, and no annotation', (comment, prose) => {
  expect(proseOf(comment)).toBe(prose);
});
