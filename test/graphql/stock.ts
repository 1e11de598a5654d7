import type { PrismaClient } from '../../prisma/generated/models.js';

/**
 * Publishers 1 and 2; authors 1 (with a detail), 2 and the deleted 3; books 1 to 4, of which 4 is deleted; and
 * `more` books by author 2 at publisher 2.
 */
export async function stock(db: PrismaClient, more = 0): Promise<void> {
  for (const name of ['North', 'South']) await db.publisher.create({ data: { name } });
  const detail = { create: { address: 'Elm Street', telephone: '555' } };
  await db.author.create({ data: { name: 'Ann', age: 30, gender: 'female', detail } });
  await db.author.create({ data: { name: 'Bob' } });
  await db.author.create({ data: { name: 'Gone', is_delete: true } });
  const books = [
    { name: 'Red', price: '10.50', authors: [1, 2, 3], published_on: new Date('1999-12-31') },
    { name: 'Green', price: '5.00', authors: [1], in_stock: false },
    { name: 'Blue', price: '20.00', authors: [3] },
    { name: 'Withdrawn', price: '1.00', authors: [1], is_delete: true },
    ...Array.from({ length: more }, (_, n) => ({
      name: `More ${n}`,
      price: `${30 + (n % 3)}.00`,
      authors: [2],
      publisher_id: 2,
    })),
  ];
  for (const { authors, ...book } of books) {
    await db.book.create({ data: { publisher_id: 1, ...book, authors: { connect: authors.map((id) => ({ id })) } } });
  }
}
