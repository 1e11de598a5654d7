/** Real houses. The seed gives each a made-up address. */
export const publishers = [
  'Thomas Egerton',
  '人民文学出版社',
  'John Murray',
  'Smith, Elder & Co.',
  'Chapman & Hall',
  'Macmillan',
  'William Heinemann',
  'Cassell & Company',
  'Pierre-Jules Hetzel',
  'Georges Charpentier',
  'American Publishing Company',
  'D. Appleton & Company',
  'George Newnes',
  'William Blackwood and Sons',
  'Realschulbuchhandlung',
  '中华书局',
] as const;

export type PublisherName = (typeof publishers)[number];
