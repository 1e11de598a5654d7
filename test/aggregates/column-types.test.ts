// A group of one row must show each value as the list does, whatever the column's type and the session's settings.
import { allowAny, define, readOnlyModelViewSet } from 'diptych';
import { describe, expect, it, onTestFinished } from 'vitest';
import { models as common } from '../fixtures/field-types/generated/models.js';
import { models as station } from '../fixtures/station/generated/models.js';
import { oddSettings, stationDatabase } from '../store/station.js';
import type { Parsed } from '../support/client.js';
import { freshDatabase, runSql } from '../support/databases.js';
import { openApi } from '../support/open-api.js';
import { providers } from '../support/services.js';

async function expectAsListed(models: Parsed, url: string, model: string, row: Record<string, string>) {
  const names = Object.keys(row);
  const table = `${models === station ? 'public.' : ''}"${model}"`;
  await runSql(
    url,
    `insert into ${table} ("${names.join('", "')}") values (${Object.values(row).map((text) => `'${text}'`)})`,
  );
  const { serializer, createApi } = define(models);
  const viewSet = readOnlyModelViewSet(serializer(model, { fields: names }), {
    aggregate: { groupBy: names, measures: names },
  });
  const app = await openApi(createApi({ permissions: [allowAny] }).register('rows', viewSet), url);
  onTestFinished(() => app.close());
  const [listed] = (await app.rest('GET', '/api/rows/')).body.results;
  const group = `${model}Group`;
  const offered = Object.keys((await app.rest('GET', '/api/openapi.json')).body.components.schemas[group].properties);
  const measures = offered.filter((name) => /__(count|sum|avg|min|max)/.test(name));
  const keys = offered.filter((name) => name !== 'count' && !measures.includes(name));
  const { body } = await app.rest(
    'GET',
    `/api/rows/aggregate/?group_by=${keys}&measures=${measures}&time_zone=Asia/Tokyo`,
  );
  expect(body.results, JSON.stringify(body)).toMatchObject([listed]);
  const [found] = body.results;
  const having = new URLSearchParams();
  for (const measure of measures) {
    const [name = '', kind = ''] = measure.split('__');
    if (kind === 'min' || kind === 'max') expect(found[measure], measure).toEqual(listed[name]);
    else expect(Number(found[measure]), measure).toBe(kind.startsWith('count') ? 1 : Number(listed[name]));
    having.set(`having__${measure}`, found[measure]);
  }
  expect((await app.rest('GET', `/api/rows/aggregate/?${having}`)).body.results).toEqual([{ count: 1 }]);
  return found;
}

describe.each(providers)('aggregates on %s', (provider) => {
  it('take every type that both databases have', async () => {
    const { url, drop } = await freshDatabase(provider, 'field-types');
    onTestFinished(drop);
    const group = await expectAsListed(common, url, 'Sample', {
      ...{ text: 'a', uuid: '123e4567-e89b-42d3-a456-426614174000', small: '-3', big: '9007199254740993', flag: '1' },
      ...{ float: '0.1', money: '-1.50', ratio: '0.125', day: '2024-02-29', instant: '2024-02-29 15:00:00.5' },
      clock: provider === 'sqlite' ? '1970-01-01T23:30:00Z' : '23:30:00',
    });
    expect(group).toMatchObject({
      day__week: '2024-02-26',
      instant__month: '2024-03-01',
      big__sum: '9007199254740993',
    });
  });

  if (provider !== 'postgresql') return;
  it('take the types of PostgreSQL alone, under any settings', async () => {
    const url = await stationDatabase(oddSettings);
    const times = {
      plain: '2024-02-29 14:59:59.999999',
      zoned: '2024-02-29 15:00Z',
      day: '2024-02-29',
      clock: '01:00Z',
    };
    const group = await expectAsListed(station, url, 'Reading', {
      ...times,
      score: '0.30000000000000004',
      price: '1.25',
    });
    expect(group).toMatchObject({ plain__day: '2024-02-29', zoned__day: '2024-03-01', day__day: '2024-02-29' });
    await expectAsListed(station, url, 'Shape', {
      days: '[2024-01-01,2024-02-01)',
      network: '10.0.0.0/8',
      place: '(1,2)',
      area: '(2,2),(0,0)',
    });
  });
});
