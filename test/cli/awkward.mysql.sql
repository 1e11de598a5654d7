SET sql_mode = 'ANSI_QUOTES';

CREATE TABLE "Customers" ("CustomerID" varchar(10) PRIMARY KEY, "Company Name" varchar(40) NOT NULL, "PasswordHash" text, token_count int);
INSERT INTO "Customers" VALUES ('A/B.1', 'Älfreds', 'hunter2', 3), ('ZED', 'Zed', NULL, NULL);

CREATE TABLE airport (id int PRIMARY KEY, code char(3) UNIQUE, parent int, FOREIGN KEY (PARENT) REFERENCES airport (ID));
INSERT INTO airport VALUES (1, 'OSL', NULL), (2, 'TRF', 1);

CREATE TABLE flight (id char(36) PRIMARY KEY DEFAULT (uuid()), origin_id int NOT NULL, destination_id int NOT NULL, diverted_to char(3),
  FOREIGN KEY (origin_id) REFERENCES airport (id), FOREIGN KEY (destination_id) REFERENCES airport (id),
  FOREIGN KEY (diverted_to) REFERENCES airport (code) ON DELETE SET NULL);
INSERT INTO flight VALUES ('6f1c2a3e-0000-4000-8000-000000000001', 1, 2, 'OSL');

CREATE TABLE "order" (order_id int unsigned AUTO_INCREMENT PRIMARY KEY, customer_id varchar(10) NOT NULL,
  "select" text DEFAULT (lower('A')), page int, format text, FOREIGN KEY (customer_id) REFERENCES "Customers" ("CustomerID"));
INSERT INTO "order" (customer_id, "select", page, format) VALUES ('ZED', 'x', 4, 'A4');

CREATE TABLE "Order Details" ("Order ID" int unsigned, line smallint, "Unit Price" decimal(10,2) NOT NULL DEFAULT 0,
  PRIMARY KEY ("Order ID", line), CONSTRAINT "of order" FOREIGN KEY ("Order ID") REFERENCES "order" (order_id) ON DELETE CASCADE);
INSERT INTO "Order Details" VALUES (1, 1, 1.5), (1, 2, 20);

CREATE TABLE refund (id int AUTO_INCREMENT PRIMARY KEY, line smallint, order_id int unsigned,
  FOREIGN KEY (order_id, line) REFERENCES "Order Details" ("Order ID", line));
INSERT INTO refund VALUES (1, 2, 1);

CREATE TABLE invoice (order_id int unsigned PRIMARY KEY, paid boolean NOT NULL DEFAULT false, FOREIGN KEY (order_id) REFERENCES "order" (order_id));
INSERT INTO invoice VALUES (1, true);

CREATE TABLE "member" (id int PRIMARY KEY, hmac_key text NOT NULL);

CREATE TABLE tag (id int PRIMARY KEY, label text);
INSERT INTO tag VALUES (1, 'busy'), (2, 'small');
CREATE TABLE airport_tag (airport_id int, tag_id int, PRIMARY KEY (airport_id, tag_id),
  FOREIGN KEY (airport_id) REFERENCES airport (id), FOREIGN KEY (tag_id) REFERENCES tag (id));
INSERT INTO airport_tag VALUES (1, 1), (2, 1), (2, 2);
CREATE TABLE route (id int PRIMARY KEY, start_id int, end_id int,
  FOREIGN KEY (start_id) REFERENCES airport (id), FOREIGN KEY (end_id) REFERENCES airport (id));
INSERT INTO route VALUES (1, 1, 2);
CREATE TABLE customers_tags (customer_id varchar(10), tag_id int,
  FOREIGN KEY (customer_id) REFERENCES "Customers" ("CustomerID"), FOREIGN KEY (tag_id) REFERENCES tag (id));
INSERT INTO customers_tags VALUES ('ZED', 2), (NULL, 2), ('ZED', NULL);
CREATE TABLE "_FlightToTag" ("A" char(36) NOT NULL, "B" int NOT NULL, UNIQUE ("A", "B"),
  FOREIGN KEY ("A") REFERENCES flight (id), FOREIGN KEY ("B") REFERENCES tag (id));
INSERT INTO "_FlightToTag" VALUES ('6f1c2a3e-0000-4000-8000-000000000001', 2);

CREATE TABLE oddity (id bigint unsigned AUTO_INCREMENT PRIMARY KEY, rating enum('G', 'PG-13', 'true', '', '中', 'it''s, \\') DEFAULT 'G',
  mood enum('calm', 'wild') DEFAULT 'calm', stray enum('on', 'off'), face enum('😀', 'plain'), extras set('map', 'key ring') NOT NULL DEFAULT '',
  made year DEFAULT 2006, padded int(5) zerofill DEFAULT 7, large int unsigned, huge bigint unsigned, small tinyint unsigned, medium mediumint,
  flag tinyint(1) NOT NULL DEFAULT 1, stage tinyint(1), one_bit bit(1) DEFAULT b'1', bits bit(10) DEFAULT b'101',
  ratio float, rounded double(7,2) unsigned, exact decimal(30,1), day date, moment timestamp(6) NULL, noted datetime DEFAULT CURRENT_TIMESTAMP,
  touched timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, clock time, picture blob, code binary(3) DEFAULT 'ab',
  doc json DEFAULT ('{"é": "\\"x"}'), quoted varchar(20) DEFAULT 'it''s \\ "x"\n', word varchar(9) DEFAULT 'NULL', smile varchar(9) DEFAULT '😀',
  essay mediumtext DEFAULT ('née \\ ''x'''), western varchar(9) CHARACTER SET latin1, place point, unseen int INVISIBLE DEFAULT 3,
  twice bigint AS (medium * 2) STORED COMMENT 'Two times "medium"', "back`quote" int, FULLTEXT (essay)) COMMENT 'Odd things,\non two lines';
INSERT INTO oddity (rating, stray, face, extras, large, huge, small, medium, flag, stage, ratio, rounded, exact, day, moment, clock, picture, doc, western, place)
VALUES ('PG-13', 'neither', '😀', 'map,key ring', 4000000000, 18446744073709551615, 255, 1, 0, 3, 0.1, 1.25, 12345678901234567890.5, '2020-02-29',
  '2020-02-29 08:00:00.123456', '10:30', 'hi', '{"a":[1]}', 'Åsa', point(1, 2));
INSERT INTO oddity (rating, made, day, clock) VALUES (NULL, 0, '2020-00-00', '-100:00:01');

CREATE TABLE relic (id int PRIMARY KEY, found datetime NOT NULL DEFAULT '0000-00-00 00:00:00', lost date NOT NULL DEFAULT '0000-00-00') ENGINE MyISAM;
INSERT INTO relic (id) VALUES (1);
CREATE TABLE link (url text NOT NULL, title varchar(200), body blob, PRIMARY KEY (url(100)), UNIQUE (title(10), body(10)));
INSERT INTO link VALUES ('a/b', 'A', 'b');
CREATE TABLE ticket (desk int, number int AUTO_INCREMENT, PRIMARY KEY (desk, number), KEY (number));
INSERT INTO ticket (desk) VALUES (5);
CREATE TABLE a_table_whose_name_is_as_long_as_the_server_allows_it_to_become (id binary(2) PRIMARY KEY, a int UNIQUE, b int UNIQUE,
  CONSTRAINT long_a FOREIGN KEY (a) REFERENCES tag (id), CONSTRAINT long_b FOREIGN KEY (b) REFERENCES airport (id));
INSERT INTO a_table_whose_name_is_as_long_as_the_server_allows_it_to_become VALUES (x'ff00', 1, 1);

CREATE TABLE size (name enum('s', 'l') PRIMARY KEY, family int, KEY (family));
INSERT INTO size VALUES ('s', 1), ('l', 1);
SET foreign_key_checks = 0;
CREATE TABLE crate (id int PRIMARY KEY, size enum('s', 'l') NOT NULL, family int, tag_id int NOT NULL, depot_id int,
  FOREIGN KEY (size) REFERENCES size (name), FOREIGN KEY (family) REFERENCES size (family), FOREIGN KEY (tag_id) REFERENCES tag (id),
  FOREIGN KEY (depot_id) REFERENCES diptych_test_absent.tag (id));
INSERT INTO crate VALUES (1, 'l', 1, 0, 1);
SET foreign_key_checks = 1;

CREATE TABLE query (id int PRIMARY KEY, "AND" int);
CREATE TABLE string (id int PRIMARY KEY);
CREATE TABLE order_connection (id int PRIMARY KEY);
CREATE TABLE page_info (id int PRIMARY KEY);
CREATE TABLE staff (id int PRIMARY KEY);
CREATE TABLE "user" (id int PRIMARY KEY);
CREATE TABLE users (id int PRIMARY KEY);
CREATE TABLE docs (id int PRIMARY KEY);
CREATE TABLE "顾客" ("编号" int PRIMARY KEY);
CREATE TABLE api_tokens ("key" varchar(40) PRIMARY KEY, user_id int, FOREIGN KEY (user_id) REFERENCES "user" (id));
INSERT INTO api_tokens VALUES ('hunter2', NULL);

CREATE TABLE log (at datetime, message text, extra json);
INSERT INTO log (at, message) VALUES ('2020-01-01', 'twice'), ('2020-01-01', 'twice');
INSERT INTO log (message) VALUES ('thrice'), ('once'), ('thrice'), ('thrice');

CREATE VIEW "Order Subtotals" AS
  SELECT "Order ID", sum("Unit Price") + 0e0 AS "Subtotal", count(*) AS "lines" FROM "Order Details" GROUP BY 1;
CREATE VIEW staff_list AS SELECT id, NULL AS nothing, '' AS blank FROM staff;
CREATE VIEW odd_view AS SELECT mood, stray, stage, flag, doc FROM oddity;
CREATE TABLE gone (id int);
CREATE VIEW broken AS SELECT id FROM gone;
DROP TABLE gone;

-- Each server runs only its own comments.
CREATE TABLE device (
  id /*M! uuid */ /*!80000 char(36) */ PRIMARY KEY DEFAULT (uuid()), address /*M! inet6 */ /*!80000 varchar(45) */, name varchar(20), notes text
  /*M! , UNIQUE (notes) */ /*!80000 , UNIQUE ((lower(name))) */
) /*M! WITH SYSTEM VERSIONING */;
INSERT INTO device VALUES ('6f1c2a3e-0000-4000-8000-000000000002', '2001:db8::1', 'old', NULL);
UPDATE device SET name = 'new';
/*M! CREATE SEQUENCE serials START WITH 100 */ /*!80000 DO 0 */;
CREATE TABLE part (
  id int PRIMARY KEY /*M! DEFAULT nextval(serials) */, device_id /*M! uuid */ /*!80000 char(36) */, FOREIGN KEY (device_id) REFERENCES device (id)
  /*M! , since timestamp(6) AS ROW START, until timestamp(6) AS ROW END, PERIOD FOR SYSTEM_TIME (since, until) */
) /*M! WITH SYSTEM VERSIONING */;
INSERT INTO part (id, device_id) VALUES (1, '6f1c2a3e-0000-4000-8000-000000000002');
