import { expect, it, onTestFinished } from 'vitest';
import { askGraphql, getJson, linkedApplication } from '../support/application.js';
import { querySql } from '../support/databases.js';
import { hasMysql } from '../support/services.js';
import { databaseWith } from './pulling.js';

const schema = `generator client {
  provider        = "prisma-client-js"
  previewFeatures = ["fullTextIndex", "fullTextSearch"]
}

datasource db {
  provider     = "mysql"
  url          = env("GARDEN_URL")
  relationMode = "prisma"
}

model Garden {
  id       Int     @id @default(autoincrement()) @db.UnsignedInt
  fullName String  @db.MediumText
  soil     Soil    @default(CLAY)
  apiToken String?
  plants   Plant[]
  tags     Tag[]

  @@fulltext([fullName])
}

model Plant {
  id       Int    @id @default(autoincrement())
  gardenId Int    @db.UnsignedInt
  garden   Garden @relation(fields: [gardenId], references: [id])

  @@index([gardenId])
}

model Tag {
  name    String   @id
  gardens Garden[]
}

enum Soil {
  CLAY
  SANDY @map("sandy loam")
}
`;

const tables = `
  create table Garden (id int unsigned auto_increment primary key, fullName mediumtext not null,
    soil enum('CLAY', 'sandy loam') not null default 'CLAY', apiToken varchar(191), fulltext (fullName));
  create table Plant (id int auto_increment primary key, gardenId int unsigned not null, index (gardenId));
  create table Tag (name varchar(191) primary key);
  create table _GardenToTag (A int unsigned not null, B varchar(191) not null, unique (A, B));
  insert into Garden values (3000000000, 'Walled', 'sandy loam', 'hush'); insert into Plant values (7, 3000000000);
  insert into Tag values ('old'); insert into _GardenToTag values (3000000000, 'old')`;

it.skipIf(!hasMysql)(
  'serves a Prisma 6 project on MySQL, with a client for its hooks, and migrates nothing',
  async () => {
    const url = await databaseWith('mysql', tables);
    const before = await querySql(url, 'show tables');
    const app = linkedApplication();
    app.write('prisma/schema.prisma', schema);
    app.write('prisma/migrations/1_sheds/migration.sql', 'create table Shed (id integer);');
    app.write('.env', `GARDEN_URL="${url}?connection_limit=5&pool_timeout=10"\n`);
    expect(await app.mustDiptych('init')).toContain('Garden.apiToken: it looks like a secret');
    const added = `import { functionView } from 'diptych';
    api.route('soils', functionView(['GET'], (_request, { db }) => db.garden.findMany({ select: { soil: true } })));\n$&`;
    app.edit('schema/index.ts', 'export default', added);
    const server = await app.serve();
    onTestFinished(async () => void (await server.stop()));

    const garden = { id: 3000000000, fullName: 'Walled', soil: 'SANDY' };
    expect(await getJson(server, '/api/gardens/?search=wall')).toMatchObject({ results: [garden] });
    const query = '{ garden(id: 3000000000) { id fullName soil tags { name } plants { id } } }';
    expect(await askGraphql(server, query)).toEqual({
      data: { garden: { ...garden, tags: [{ name: 'old' }], plants: [{ id: 7 }] } },
    });
    expect(await getJson(server, '/api/soils/')).toEqual([{ soil: 'SANDY' }]);
    expect(await querySql(url, 'show tables')).toEqual(before);
  },
);
