export interface SampleAuthor {
  readonly gender: 'female' | 'male';
  /** At death. Null where the dates are uncertain or were not confirmed. */
  readonly age: number | null;
  /** A made-up street. Some authors have none, and so no detail. */
  readonly street?: string;
}

export const authors = {
  'Jane Austen': { gender: 'female', age: 41, street: 'Example Lane' },
  曹雪芹: { gender: 'male', age: null, street: '示例胡同' },
  高鹗: { gender: 'male', age: null, street: '虚构大街' },
  施耐庵: { gender: 'male', age: null },
  罗贯中: { gender: 'male', age: null, street: '样本路' },
  吴承恩: { gender: 'male', age: null, street: '示例巷' },
  吴敬梓: { gender: 'male', age: null },
  蒲松龄: { gender: 'male', age: null, street: '虚构村' },
  司马迁: { gender: 'male', age: null },
  鲁迅: { gender: 'male', age: 55, street: '样本弄' },
  'Charlotte Brontë': { gender: 'female', age: 38, street: 'Make-Believe Moor' },
  'Emily Brontë': { gender: 'female', age: 30, street: 'Make-Believe Moor' },
  'Anne Brontë': { gender: 'female', age: 29, street: 'Make-Believe Moor' },
  'Charles Darwin': { gender: 'male', age: 73, street: 'Specimen Road' },
  'Charles Dickens': { gender: 'male', age: 58, street: 'Placeholder Place' },
  'Wilkie Collins': { gender: 'male', age: 65 },
  'Lewis Carroll': { gender: 'male', age: 65, street: 'Imaginary Close' },
  'Rudyard Kipling': { gender: 'male', age: 70, street: 'Sample Street' },
  'Wolcott Balestier': { gender: 'male', age: null },
  'H. G. Wells': { gender: 'male', age: 79, street: 'Fictional Crescent' },
  'Robert Louis Stevenson': { gender: 'male', age: 44, street: 'Nowhere Quay' },
  'Lloyd Osbourne': { gender: 'male', age: null },
  'Jules Verne': { gender: 'male', age: 77, street: 'rue Imaginaire' },
  'Émile Zola': { gender: 'male', age: 62, street: 'avenue de l’Exemple' },
  'Mark Twain': { gender: 'male', age: 74, street: 'Tall Tale Landing' },
  'Charles Dudley Warner': { gender: 'male', age: null },
  'Stephen Crane': { gender: 'male', age: 28, street: 'Pretend Avenue' },
  'Arthur Conan Doyle': { gender: 'male', age: 71, street: 'Invented Mews' },
  'George Eliot': { gender: 'female', age: 61, street: 'Example Lane' },
  'Jacob Grimm': { gender: 'male', age: 78, street: 'Musterstraße' },
  'Wilhelm Grimm': { gender: 'male', age: 73, street: 'Musterstraße' },
} satisfies Record<string, SampleAuthor>;

export type AuthorName = keyof typeof authors;
