import type { Shape } from '../generated/models.js';
import { authors, type SampleAuthor } from './authors.js';
import { books } from './books.js';
import { publishers } from './publishers.js';

type Catalogue = Pick<Shape['client'], 'publisher' | 'author' | 'book'>;

/** 555-0100 to 555-0199 are kept for fiction. */
function madeUpDetail(street: string, number: number): { address: string; telephone: string } {
  const address = /\p{Script=Han}/u.test(street) ? `${street} ${number} 号` : `${number} ${street}`;
  return { address, telephone: `555-${String(100 + number).padStart(4, '0')}` };
}

/** Rows are made one by one, so that their ids follow the order of the lists. */
export async function loadSampleData({ db }: { readonly db: Catalogue }): Promise<void> {
  const publisherIds = new Map<string, number>();
  for (const [index, name] of publishers.entries()) {
    const { id } = await db.publisher.create({ data: { name, address: `${index + 1} Sample Row, Nowhere` } });
    publisherIds.set(name, id);
  }

  const authorIds = new Map<string, number>();
  for (const [index, [name, { gender, age, street }]] of Object.entries<SampleAuthor>(authors).entries()) {
    const detail = street === undefined ? undefined : { create: madeUpDetail(street, index + 1) };
    const { id } = await db.author.create({ data: { name, gender, age, detail } });
    authorIds.set(name, id);
  }

  for (const [index, [name, writers, publisher, publishedOn, price]] of books.entries()) {
    await db.book.create({
      data: {
        name,
        price,
        published_on: publishedOn && new Date(publishedOn),
        in_stock: index % 7 !== 6,
        publisher: { connect: { id: publisherIds.get(publisher) } },
        authors: { connect: writers.map((writer) => ({ id: authorIds.get(writer) })) },
      },
    });
  }
}
