import { expect, it } from 'vitest';
import { surfaces } from '../shop.js';
import type { Stage } from './stage.js';

const TEN_MINUTES_MS = 600_000;

export function timeZones({ shop }: Stage): void {
  it.each(surfaces)('keeps dates and instants on %s', async (surface) => {
    const { body } = await shop().create(surface, 'Book', {
      ...(await shop().bookInput()),
      published_on: '1986-01-01',
    });
    const byRest = await shop().read(`/api/books/${body.id}/?fields=published_on,create_time`);
    expect((await shop().graphql(`{ book(id: ${body.id}) { published_on create_time } }`)).body).toEqual(byRest);
    expect(byRest).toEqual({ published_on: '1986-01-01', create_time: expect.stringMatching(/Z$/) });
    expect(Math.abs(Date.parse(byRest.create_time) - Date.now())).toBeLessThan(TEN_MINUTES_MS);
    const day = `id__in=${body.id}&published_on__gte=1986-01-01&published_on__lte=1986-01-01`;
    expect((await shop().read(`/api/books/?${day}`)).count).toBe(1);
  });
}
