import { allowAny, cursorPagination, define, mixins, modelViewSet } from 'diptych';
import type { ServerOptions } from '../../../src/server/settings.js';
import { models } from '../../fixtures/marina/generated/models.js';
import { runSql } from '../../support/databases.js';
import { openApi } from '../../support/open-api.js';

const TABLES = `
  create table Owner (code varchar(20) primary key, town varchar(20) charset latin1, motto varchar(20) charset utf8mb3,
    key (town)) collate utf8mb4_general_ci;
  create table Boat (id int auto_increment primary key, name varchar(20) not null unique, log longtext,
    length int not null default 1, owner_code varchar(20) not null, foreign key (owner_code) references Owner (code),
    constraint afloat check (length > 0)) collate utf8mb4_general_ci;
  create table Survey (id int auto_increment primary key, passed tinyint(1), sealed bit(1), flags bit(10), built year,
    crew tinyint unsigned, berth int(6) unsigned zerofill, serial bigint unsigned, price decimal(65, 30), draught float,
    weight double, rig enum('sloop', 'ketch', 'yawl'), gear set('radio', 'anchor', 'flares'), day date,
    seen datetime(6), stamped timestamp null, took time, notes json, scan longblob);
  create table Buoy (id char(36) primary key default (uuid()), name varchar(20) not null)`;

const { serializer, policy, createApi } = define(models);

const boats = serializer('Boat', { fields: ['id', 'name', 'log', 'length', 'owner'] });
const owners = serializer('Owner', { fields: { code: true, town: true, motto: true, boats: { readOnly: true } } });
const listing = { filters: 'all', ordering: 'all' } as const;

const api = createApi({
  permissions: [allowAny],
  pagination: cursorPagination(),
  policies: [
    policy('Owner', {
      scope: ({ request: { headers } }) => (headers['x-town'] ? { town: decodeURI(String(headers['x-town'])) } : true),
    }),
  ],
})
  .register('owners', modelViewSet(owners, { ...listing, search: ['town', 'motto'] }))
  .register('boats', modelViewSet(boats, { ...listing, mixins: [mixins.bulk] }))
  .register('surveys', modelViewSet(serializer('Survey', { fields: 'all' }), listing))
  .register('buoys', modelViewSet(serializer('Buoy', { fields: { id: { readOnly: true }, name: true } })));

/** Runs SQL as another program might: not strictly, and far from UTC. */
export const runLoosely = (url: string, script: string): Promise<void> =>
  runSql(url, `set sql_mode = '', time_zone = '+09:00'; ${script}`);

export const makeTables = (url: string): Promise<void> => runLoosely(url, TABLES);

export const openMarina = (url: string, settings?: ServerOptions) => openApi(api, url, settings);

export type Marina = Awaited<ReturnType<typeof openMarina>>;
