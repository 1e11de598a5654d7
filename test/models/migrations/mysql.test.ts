import { randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { applyMigrations } from '../../../src/models/migrations/apply.js';
import { withConnection } from '../../../src/models/migrations/connection.js';
import { emptyReview } from '../../../src/models/migrations/history.js';
import { administerMysql } from '../../support/mysql.js';
import { hasMysql } from '../../support/services.js';
import { accepting, lossesOf, Project } from './support.js';

const tables = 'select table_name from information_schema.tables where table_schema = database() order by 1';
const shown = async (project: Project, table: string): Promise<string> =>
  (await project.rows(`show create table ${table}`)).join().replaceAll('"', '');
const apply = ({ url }: Project, script: string, options = {}): Promise<void> =>
  applyMigrations(url, [{ name: 'by_hand', script, review: emptyReview }], options);

describe.skipIf(!hasMysql)('changes of the models on MySQL', () => {
  it('refuses what the server would round or cut without an error, all at once', async () => {
    const project = await Project.start(
      'mysql',
      'model T { id Int @id; a Decimal @db.Decimal(6, 3); b DateTime; c DateTime; d Float; e String; f String }',
      `insert into T values (1, 1.25, '2020-01-01 10:00:00.5', '2020-01-01 10:00', 0.123456789012, 'abc ', 'a '),
        (2, 1.5, '2020-01-01 10:00', '2020-01-02', 0.5, 'abc', 'a')`,
    );
    const before = await shown(project, 'T');
    const narrow = `model T { id Int @id; a Decimal @db.Decimal(6, 1); b DateTime @db.DateTime(0); c DateTime @db.Date;
      d Float @db.Float; e String @db.VarChar(3); f String @db.Char(5); added Int? }`;
    expect(await lossesOf(project.migrate(narrow))).toEqual([...'abcdef'].map((name) => `values T.${name}: 1`));
    expect(await shown(project, 'T')).toBe(before);
    expect(await project.rows(tables)).toHaveLength(2);
  });

  it('keeps what the models cannot say, and the names of a table from elsewhere', async () => {
    const project = await Project.over(
      'mysql',
      `enum E { a; b } model P { code String @id @db.VarChar(9); cs C[] }
       model C { id Int @id; name String @db.VarChar(9); stamp DateTime? @db.DateTime(0); twice Int?; e E; n Int @default(1);
         code String @db.VarChar(9); p P @relation(fields: [code], references: [code], onUpdate: Restrict); @@index([n]) }`,
      `create table P (code varchar(9) primary key) charset latin1;
       create table C (id int primary key, name varchar(9) collate utf8mb4_bin not null comment 'it''s, on NULL',
         stamp datetime on update current_timestamp, twice int as (id * 2) stored, e enum('a', 'b') not null,
         n int not null default 1, code varchar(9) charset latin1 not null, key own (n), foreign key (code) references P (code));
       insert into P values ('p'); insert into C (id, name, stamp, e, code) values (0, 'x', '2020-01-01', 'a', 'p')`,
    );
    const models = project.models
      .replaceAll('VarChar(9)', 'VarChar(20)')
      .replace('DateTime(0)', 'DateTime(3)')
      .replace('twice Int', 'twice BigInt')
      .replace('{ a;', '{ z;')
      .replace('@default(1)', '@default(2)')
      .replace('; @@index([n])', '')
      .replace('cs C[]', 'cs C[]; ds D[]');
    const added = 'model D { code String @id; p P @relation(fields: [code], references: [code]) }';
    await project.migrate(`${models} ${added}`, ['E.a=z']);
    expect(await project.rows('select id, stamp, twice, e from C')).toEqual(['0|2020-01-01 00:00:00.000|0|z']);
    const definition = await shown(project, 'C');
    expect(definition).toMatch(/name varchar\(20\).* COLLATE utf8mb4_bin NOT NULL COMMENT 'it''s, on NULL'/);
    expect(definition).toMatch(/ON UPDATE current_timestamp\(3\).*bigint.*GENERATED.*DEFAULT '?2.*C_ibfk_1/is);
    expect(definition).not.toContain('KEY own');
  });

  it('changes keys under foreign keys, and ends with the tables of a new database', async () => {
    const [parent, link] = ['model P { id Int @id; cs C[] }', 'p P @relation(fields: [pId], references: [id]'];
    const project = await Project.start(
      'mysql',
      `${parent} model C { id Int @id @default(autoincrement()); pId Int; t String; ${link}); @@index([pId, t]) }`,
      `insert into P values (1); insert into C values (5, 1, 't')`,
    );
    await project.edit('@@index([pId, t])', '@@fulltext([t]); @@index([t(length: 5)], map: "start")');
    await project.edit('references: [id]', 'references: [id], onDelete: Cascade, map: "link"');
    await project.edit('@@fulltext', '@@index([pId], map: "link"); @@fulltext');
    await project.edit(/id Int @id @default\(autoincrement\(\)\)/, 'id Int; @@id([pId, id])');
    const fresh = await Project.start('mysql', project.models);
    const lines = async (each: Project): Promise<string[]> => (await shown(each, 'C')).split(/,?\n/).sort();
    expect(await lines(project)).toEqual(await lines(fresh));
    expect(await project.rows('select * from C')).toEqual(['5|1|t']);
  });

  it('carries triggers and views through renames, and drops those that lose a column only if accepted', async () => {
    const project = await Project.start(
      'mysql',
      'model Note { id Int @id; body String; n Int? } model Log { body String @id }',
      `create trigger keep after insert on Note for each row begin
         if new.id > 0 then insert into Log (body) values (new.body); end if; end;
       create trigger counts before insert on Note for each row set new.n = 1;
       create view bodies as select x.body from Note x; create view ns as select n from Note`,
    );
    await project.migrate('model Memo { id Int @id; text String; n Int? } model Past { body String @id }', [
      'Note=Memo',
      'Memo.body=text',
      'Log=Past',
    ]);
    await project.run(`insert into Memo (id, text) values (1, 'a')`);
    expect(await project.rows('select * from bodies join Past using (body), ns')).toEqual(['a|1']);
    expect(await lossesOf(project.edit('; n Int?', ''))).toEqual([
      'column Memo.n: 1',
      'trigger counts on Memo: 1',
      'view ns',
    ]);
    await project.edit('; n Int?', '', [], accepting);
    await project.run(`insert into Memo values (2, 'b')`);
    expect(await project.rows('select * from Past order by 1')).toEqual(['a', 'b']);
  });
});

describe.skipIf(!hasMysql)('scripts of your own on MySQL', () => {
  const start = (): Promise<Project> =>
    Project.over(
      'mysql',
      '',
      `create table user (id int auto_increment primary key, user varchar(9), price decimal(5, 2) comment 'net');
       create table comment (id int primary key, user int, foreign key (user) references user (id) on delete cascade);
       insert into user values (1, 'Ann', 1.25), (2, 'bob ', 2); insert into comment values (1, 1), (2, 1), (3, 2)`,
    );

  it('are checked before anything changes, by a user who has rights on this database only', async () => {
    const project = await start();
    const database = new URL(project.url).pathname.slice(1);
    const user = database.slice(-20);
    const [accounts, password] = [[`${user}@localhost`, `${user}@'%'`], randomUUID()];
    const created = accounts.map((account) => `${account} identified by '${password}'`);
    await administerMysql(`create user ${created}; grant all on ${database}.* to ${accounts}`);
    onTestFinished(() => administerMysql(`drop user ${accounts}`));
    await project.run('create view cheap as select id, price from user where price < 2');
    const url = Object.assign(new URL(project.url), { username: user, password }).href;
    const contents = async () => [
      await shown(project, 'user'),
      await project.rows('select user.*, comment.id as c from user, comment order by 1, 4'),
    ];
    const before = await contents();
    const cases: [string, string[]][] = [
      [`delete from ${database}.user where user = "Ann" # ; drop table user`, ['rows comment: 2', 'rows user: 1']],
      ['update comment c, user set user.user = lower(trim(user.user)) where c.user = user.id', ['values user.user: 2']],
      ['update cheap set price = 0', ['values user.price: 1']],
      ['replace into user values (2, "bob ", 2)', ['rows comment: 1']],
      [`set sql_mode = ''; /*!50000 alter table user modify user varchar(2) */`, ['values user.user: 2']],
      ['alter table user modify price decimal(6, 2)', ['comment user(price): 2']],
      [
        'create table c like comment; drop table comment; rename table c to comment',
        ['foreign key comment(user): 3', 'rows comment: 3'],
      ],
      ['set autocommit = 0; delete from comment', ['rows comment: 3']],
      ['alter table user rename column user to old; alter table user add user text, drop old', ['values user.user: 2']],
      [
        'create trigger t after insert on user for each row delete from comment; insert into user () values ()',
        ['rows comment: 3'],
      ],
      ['truncate comment', ['rows comment: 3']],
      [`prepare s from 'delete from comment'; execute s`, ['SQL that cannot be checked']],
      ['create procedure wipe() delete from comment; call wipe()', ['SQL that cannot be checked']],
    ];
    for (const [script, losses] of cases) {
      const migration = applyMigrations(url, [{ name: 'm', script, review: emptyReview }]);
      expect(await lossesOf(migration), script).toEqual(losses);
    }
    expect(await contents()).toEqual(before);
    expect((await project.rows(tables)).sort()).toEqual(['cheap', 'comment', 'user']);
  });

  it('leave nothing behind when the rows make a later statement fail', async () => {
    const project = await start();
    const before = await shown(project, 'user');
    await expect(
      apply(project, 'alter table user add a int; create unique index one on comment (user)'),
    ).rejects.toThrow(/by_hand failed: Duplicate entry '1' for key '(comment\.)?one'\. Remove the cause/);
    expect(await shown(project, 'user')).toBe(before);
  });

  it('may have bodies, delimiters and renames of any spelling', async () => {
    const project = await start();
    await apply(
      project,
      `rename table comment to remark; alter table remark change user author int, add note text comment "a;b";
       DELIMITER $$
       create trigger noted before insert on remark for each row begin
         begin set new.note = case when new.id > 3 then if(true, 'x;', 'y') end; end;
       end$$
       DELIMITER ;
       insert into remark (id, author) select 4, max(id) from user`,
    );
    expect(await project.rows('select author, note from remark where id > 2')).toEqual(['2|null', '2|x;']);
  });

  it('say what is done when they fail halfway, and go on from there', async () => {
    const project = await start();
    const script = `set @name = 'new'; insert into user (id) values (3); alter table user add a int;
      create procedure once() select 1; update user set user = @name where id = 3 and user is null`;
    // A new routine has no part in the rehearsal.
    await project.run('create procedure once() select 2');
    await expect(apply(project, script)).rejects.toThrow(
      /done and stay:.*3\. alter table user add a int\nThese are not done:\n {2}4\. create procedure.*from statement 4 on/s,
    );
    await expect(apply(project, script.replace('add a', 'add b'))).rejects.toThrow(/first 3 statement.*edited since/);
    await expect(applyMigrations(project.url, [])).rejects.toThrow(
      /by_hand was applied in part, and its folder is gone/,
    );
    await apply(project, script.replace('once', 'twice'));
    expect(await project.rows('select user, a from user where id > 2')).toEqual(['new|null']);
    expect(await project.rows('select count(*), count(finished_at), count(logs) from _prisma_migrations')).toEqual([
      '1|1|0',
    ]);
  });

  it('wait a short while for a lock, and run once when two processes start them', async () => {
    const project = await start();
    const script = 'alter table user add a int; insert into user (id) values (3)';
    await withConnection(project.url, async ({ run }) => {
      await run('begin; select * from user');
      await expect(apply(project, script, { patienceMs: 0 })).rejects.toThrow(/another transaction holds a lock/);
      const report = (message: string): void => void (/waits for a lock/.test(message) && run('commit'));
      await Promise.all([apply(project, script, { report }), apply(project, script, { report })]);
    });
    expect(await project.rows('select id, a from user where id > 2')).toEqual(['3|null']);
  });

  it('go on after a connection that was lost while the server finished a statement', async () => {
    const project = await start();
    const script =
      'create table slow as select id from user where id = 1 and sleep(0.3) = 0; alter table slow add a int';
    const lost = apply(project, script).catch((error: Error) => error.message);
    const running = `select id from information_schema.processlist where db = database() and info like 'create table slow%'`;
    await withConnection(project.url, async ({ query, run }) => {
      let found: { id: number }[] = [];
      while (found.length === 0) found = await delay(20).then(() => query(running));
      await run(`kill ${found[0]?.id}`);
    });
    expect(await lost).toMatch(/by_hand failed/);
    // As if the server had got to its end.
    await project.run('create table if not exists slow as select 1 as id');
    await apply(project, script);
    expect(await project.rows('select * from slow')).toEqual(['1|null']);
  });
});
