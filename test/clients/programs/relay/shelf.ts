// What Relay asks of a server: refetching by id, paging a connection, and a store that mutations keep right.
import { commitMutation, fetchQuery, graphql } from 'relay-runtime';
import type { shelfAuthorQuery } from './__generated__/shelfAuthorQuery.graphql.js';
import refetchAuthor from './__generated__/shelfAuthorQuery.graphql.js';
import type { shelfMutation } from './__generated__/shelfMutation.graphql.js';
import type { shelfQuery } from './__generated__/shelfQuery.graphql.js';
import { environment } from './book.js';

graphql`
  fragment shelf_author on Author @refetchable(queryName: "shelfAuthorQuery") { age }
`;
const query = graphql`
  query shelfQuery($after: String) {
    books(first: 1, after: $after, ordering: [id_asc]) @connection(key: "shelf_books") {
      edges { node { id name authors { id } } }
      pageInfo { endCursor }
    }
  }
`;
const mutation = graphql`
  mutation shelfMutation($renamed: ID!, $deleted: ID!) {
    updateBook(id: $renamed, input: { name: "Renamed" }) { name }
    deleteBook(id: $deleted) @deleteRecord
  }
`;

const page = async (after?: string | null) =>
  (await fetchQuery<shelfQuery>(environment, query, { after }).toPromise())?.books;
const stored = (id: string, field: string): unknown => environment.getStore().getSource().get(id)?.[field] ?? null;

const books = (await page((await page())?.pageInfo.endCursor))?.edges.map(({ node }) => node) ?? [];
console.log(books.map(({ name }) => name));

const [renamed = '', deleted = ''] = books.map(({ id }) => id);
const author = books[0]?.authors[0]?.id ?? '';
await fetchQuery<shelfAuthorQuery>(environment, refetchAuthor, { id: author }).toPromise();
console.log(stored(author, 'age'));

await new Promise((onCompleted, onError) => {
  commitMutation<shelfMutation>(environment, { mutation, variables: { renamed, deleted }, onCompleted, onError });
});
console.log([stored(renamed, 'name'), stored(deleted, 'name')]);
