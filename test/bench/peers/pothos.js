// Pothos with its Prisma plugin on Yoga, as the plugin's guide sets it up.
import { createServer } from 'node:http';
import SchemaBuilder from '@pothos/core';
import PrismaPlugin from '@pothos/plugin-prisma';
import { PrismaPg } from '@prisma/adapter-pg';
import { createYoga } from 'graphql-yoga';
import { PrismaClient } from '../generated/client/client.ts';
import { getDatamodel } from '../generated/pothos.ts';

const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: process.env.DATABASE_URL }) });
const builder = new SchemaBuilder({ plugins: [PrismaPlugin], prisma: { client: prisma, dmmf: getDatamodel() } });
const live = { where: { is_delete: false }, orderBy: { id: 'asc' } };

builder.prismaObject('Publisher', { fields: (t) => ({ id: t.exposeInt('id'), name: t.exposeString('name') }) });

builder.prismaObject('AuthorDetail', {
  fields: (t) => ({ address: t.exposeString('address'), telephone: t.exposeString('telephone') }),
});

builder.prismaObject('Author', {
  fields: (t) => ({
    id: t.exposeInt('id'),
    name: t.exposeString('name'),
    age: t.exposeInt('age'),
    detail: t.relation('detail'),
  }),
});

builder.prismaObject('Book', {
  fields: (t) => ({
    id: t.exposeInt('id'),
    name: t.exposeString('name'),
    price: t.string({ resolve: (book) => book.price.toFixed(2) }),
    publisher: t.relation('publisher'),
    authors: t.relation('authors', { query: live }),
  }),
});

builder.queryType({
  fields: (t) => ({
    books: t.prismaField({
      type: ['Book'],
      args: { first: t.arg.int({ required: true }) },
      resolve: (query, _, { first }) => prisma.book.findMany({ ...query, ...live, take: first }),
    }),
    book: t.prismaField({
      type: 'Book',
      args: { id: t.arg.int({ required: true }) },
      resolve: (query, _, { id }) => prisma.book.findFirst({ ...query, where: { id, is_delete: false } }),
    }),
  }),
});

createServer(createYoga({ schema: builder.toSchema() })).listen(Number(process.env.PORT), process.env.HOST);
