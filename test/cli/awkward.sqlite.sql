PRAGMA foreign_keys = off;

CREATE TABLE Customers (CustomerID text, "Company Name" nvarchar(40) NOT NULL, PasswordHash text, token_count int,
  PRIMARY KEY (CustomerID));
INSERT INTO Customers VALUES ('A/B.1', 'Älfreds', 'hunter2', 3), ('ZED', 'Zed', NULL, NULL);

CREATE TABLE Airport (id numeric PRIMARY KEY, code char(3) UNIQUE, parent int REFERENCES airport);
INSERT INTO Airport VALUES (1, 'OSL', NULL), (2, 'TRF', 1);

CREATE TABLE Flight (id uuid PRIMARY KEY, origin_id int NOT NULL REFERENCES Airport(ID),
  destinationid int NOT NULL REFERENCES Airport, diverted_to text REFERENCES Airport(code));
INSERT INTO Flight VALUES ('6f1c2a3e-0000-4000-8000-000000000001', 1, 2, 'OSL');

CREATE TABLE "Order" (OrderID integer PRIMARY KEY AUTOINCREMENT, CustomerID text NOT NULL REFERENCES Customers,
  "select" text DEFAULT (lower('A')), page int, format text);
INSERT INTO "Order" VALUES (1, 'ZED', 'x', 4, 'A4'), (2, 'GONE', NULL, NULL, NULL);

CREATE TABLE "Order Details" ("Order ID" integer NOT NULL REFERENCES "Order", line smallint NOT NULL,
  "Unit Price" decimal(10,2) NOT NULL DEFAULT 0, PRIMARY KEY ("Order ID", line)) WITHOUT ROWID;
INSERT INTO "Order Details" VALUES (1, 1, 1.5), (1, 2, 20);

CREATE TABLE Refund (id integer PRIMARY KEY, line smallint, order_id int,
  FOREIGN KEY (line, order_id) REFERENCES "Order Details" (line, "Order ID"));
INSERT INTO Refund VALUES (1, 2, 1);

CREATE TABLE Invoice (OrderID integer PRIMARY KEY REFERENCES "Order", paid bit NOT NULL DEFAULT 0);
INSERT INTO Invoice VALUES (1, 1);

CREATE TABLE member (id int PRIMARY KEY, hmac_key text NOT NULL);

CREATE TABLE tag (id int PRIMARY KEY, label text);
INSERT INTO tag VALUES (1, 'busy'), (2, 'small');
CREATE TABLE airport_tag (airport_id int REFERENCES airport, tag_id int REFERENCES tag, PRIMARY KEY (airport_id, tag_id));
INSERT INTO airport_tag VALUES (1, 1), (2, 1), (2, 2);
CREATE TABLE route (id int PRIMARY KEY, start_id int REFERENCES airport, end_id int REFERENCES airport);
INSERT INTO route VALUES (1, 1, 2);
CREATE TABLE customers_tags (customer_id text REFERENCES "Customers", tag_id int REFERENCES tag);
INSERT INTO customers_tags VALUES ('ZED', 2), (NULL, 2), ('ZED', NULL);

CREATE TABLE Oddity (id integer PRIMARY KEY, "2nd" text, "名字" text, "a-b" int, "a b" int, untyped, mixed int, huge int,
  day date, moment datetime, not_a_day date, epoch timestamp, clock time, picture blob, doc json, ratio double precision,
  "constructor" text, twice int GENERATED ALWAYS AS (id * 2), anything,
  noted datetime DEFAULT (datetime('now', 'localtime')));
INSERT INTO Oddity VALUES
  (1, 'b', '李', 1, 2, 1.5, 5, 9007199254740993, '2020-02-29', '2020-02-29 10:00:00', 'soon', 1600000000, '10:30',
    x'6869', '{"a":[1]}', 0.25, 'c', x'00', NULL),
  (2, NULL, NULL, NULL, NULL, 2, 'n/a', 1, NULL, '2020-03-01T00:00:00Z', NULL, NULL, NULL, NULL, NULL, NULL, NULL, 'text', NULL);

CREATE TABLE Query (id integer PRIMARY KEY, "AND" int, ghost int REFERENCES nowhere(id));
CREATE TABLE "String" (id integer PRIMARY KEY);
CREATE TABLE OrderConnection (id integer PRIMARY KEY);
CREATE TABLE PageInfo (id integer PRIMARY KEY);
CREATE TABLE staff (id integer PRIMARY KEY);
CREATE TABLE user (id integer PRIMARY KEY);
CREATE TABLE users (id integer PRIMARY KEY);
CREATE TABLE docs (id integer PRIMARY KEY);
CREATE TABLE "顾客" ("编号" integer PRIMARY KEY);
CREATE TABLE api_tokens (key text PRIMARY KEY, user_id int REFERENCES user);
INSERT INTO api_tokens VALUES ('hunter2', NULL);

CREATE TABLE log (at datetime, message text);
INSERT INTO log VALUES ('2020-01-01 00:00:00', 'twice'), ('2020-01-01 00:00:00', 'twice');
INSERT INTO log (message) VALUES ('thrice'), ('once'), ('thrice'), ('thrice');

CREATE VIEW "Order Subtotals" AS SELECT "Order ID", sum("Unit Price") AS Subtotal, count(*) AS lines FROM "Order Details" GROUP BY 1;
CREATE VIEW staff_list AS SELECT id FROM staff;
CREATE VIEW broken AS SELECT * FROM missing_table;
CREATE VIRTUAL TABLE notes USING fts5(body);
