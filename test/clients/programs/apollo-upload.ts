import { CombinedGraphQLErrors } from '@apollo/client';
import { cheapBooks, client, setCover } from './apollo.js';
import { cover } from './cover.js';

const { data } = await client.mutate({ mutation: setCover, variables: { id: 2, img: cover } });
console.log(data?.updateBook?.img satisfies string | null | undefined);

const { error } = await client.query({ query: cheapBooks, variables: { most: 'little' }, errorPolicy: 'all' });
console.log(CombinedGraphQLErrors.is(error) && error.errors[0]?.extensions?.status);

export async function mistakes(): Promise<void> {
  // @ts-expect-error An upload is no text.
  await client.mutate({ mutation: setCover, variables: { id: 1, img: 'cover.png' } });
  // @ts-expect-error A decimal is no number.
  await client.query({ query: cheapBooks, variables: { most: 10 } });
  const book = (await client.query({ query: cheapBooks, variables: { most: '10' } })).data?.books?.nodes[0];
  book?.price satisfies string | undefined;
  // @ts-expect-error It was not selected.
  book?.in_stock;
}
