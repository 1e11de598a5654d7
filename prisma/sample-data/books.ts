import type { AuthorName } from './authors.js';
import type { PublisherName } from './publishers.js';

export type SampleBook = readonly [
  name: string,
  /** The Chinese classics carry their traditional attributions. */
  authors: readonly AuthorName[],
  /** A real house. The pairing is sample data, and no record of an edition. */
  publisher: PublisherName,
  /** The day that the book first appeared. Null where the day was not confirmed. */
  publishedOn: string | null,
  /** Made up. */
  price: string,
];

export const books: readonly SampleBook[] = [
  ['Pride and Prejudice', ['Jane Austen'], 'Thomas Egerton', '1813-01-28', '12.50'],
  ['红楼梦', ['曹雪芹', '高鹗'], '人民文学出版社', null, '59.70'],
  ['Kinder- und Hausmärchen', ['Jacob Grimm', 'Wilhelm Grimm'], 'Realschulbuchhandlung', '1812-12-20', '24.00'],
  ['Treasure Island', ['Robert Louis Stevenson'], 'Cassell & Company', '1883-11-14', '8.99'],
  ['西游记', ['吴承恩'], '人民文学出版社', null, '47.20'],
  ['The Red Badge of Courage', ['Stephen Crane'], 'D. Appleton & Company', null, '10.25'],
  ['Voyage au centre de la Terre', ['Jules Verne'], 'Pierre-Jules Hetzel', null, '14.90'],
  ['A Christmas Carol', ['Charles Dickens'], 'Chapman & Hall', '1843-12-19', '5.00'],
  ['水浒传', ['施耐庵', '罗贯中'], '人民文学出版社', null, '50.60'],
  ['On the Origin of Species', ['Charles Darwin'], 'John Murray', '1859-11-24', '15.00'],
  [
    'Poems by Currer, Ellis, and Acton Bell',
    ['Charlotte Brontë', 'Emily Brontë', 'Anne Brontë'],
    'Smith, Elder & Co.',
    null,
    '18.46',
  ],
  ['The Adventures of Sherlock Holmes', ['Arthur Conan Doyle'], 'George Newnes', '1892-10-14', '12.50'],
  ['三国演义', ['罗贯中'], '人民文学出版社', null, '39.50'],
  ['The Gilded Age', ['Mark Twain', 'Charles Dudley Warner'], 'American Publishing Company', null, '16.75'],
  ['Alice’s Adventures in Wonderland', ['Lewis Carroll'], 'Macmillan', null, '7.60'],
  ['Germinal', ['Émile Zola'], 'Georges Charpentier', null, '13.20'],
  ['Middlemarch', ['George Eliot'], 'William Blackwood and Sons', null, '21.00'],
  ['The Time Machine', ['H. G. Wells'], 'William Heinemann', null, '6.95'],
  ['史记', ['司马迁'], '中华书局', null, '128.00'],
  ['Jane Eyre', ['Charlotte Brontë'], 'Smith, Elder & Co.', null, '11.80'],
  ['Sense and Sensibility', ['Jane Austen'], 'Thomas Egerton', '1811-10-30', '12.50'],
  ['Mansfield Park', ['Jane Austen'], 'Thomas Egerton', null, '11.00'],
  ['Emma', ['Jane Austen'], 'John Murray', '1815-12-23', '12.00'],
  ['The Descent of Man', ['Charles Darwin'], 'John Murray', '1871-02-24', '24.00'],
  ['Villette', ['Charlotte Brontë'], 'Smith, Elder & Co.', null, '10.40'],
  ['Great Expectations', ['Charles Dickens'], 'Chapman & Hall', null, '13.99'],
  ['A Tale of Two Cities', ['Charles Dickens'], 'Chapman & Hall', null, '9.50'],
  ['No Thoroughfare', ['Charles Dickens', 'Wilkie Collins'], 'Chapman & Hall', null, '4.25'],
  ['Through the Looking-Glass', ['Lewis Carroll'], 'Macmillan', null, '7.60'],
  ['The Jungle Book', ['Rudyard Kipling'], 'Macmillan', null, '8.99'],
  ['The Naulahka', ['Rudyard Kipling', 'Wolcott Balestier'], 'William Heinemann', null, '17.30'],
  ['The War of the Worlds', ['H. G. Wells'], 'William Heinemann', null, '8.40'],
  ['The Ebb-Tide', ['Robert Louis Stevenson', 'Lloyd Osbourne'], 'William Heinemann', null, '9.10'],
  ['The Wrecker', ['Robert Louis Stevenson', 'Lloyd Osbourne'], 'Cassell & Company', null, '14.00'],
  ['Le Tour du monde en quatre-vingts jours', ['Jules Verne'], 'Pierre-Jules Hetzel', null, '14.90'],
  ['Vingt mille lieues sous les mers', ['Jules Verne'], 'Pierre-Jules Hetzel', null, '19.90'],
  ['The Adventures of Tom Sawyer', ['Mark Twain'], 'American Publishing Company', null, '9.75'],
  ['The Hound of the Baskervilles', ['Arthur Conan Doyle'], 'George Newnes', '1902-03-25', '10.00'],
  ['The Mill on the Floss', ['George Eliot'], 'William Blackwood and Sons', null, '13.60'],
  ['儒林外史', ['吴敬梓'], '人民文学出版社', null, '35.00'],
  ['聊斋志异', ['蒲松龄'], '人民文学出版社', null, '68.00'],
  ['呐喊', ['鲁迅'], '人民文学出版社', null, '22.00'],
];
