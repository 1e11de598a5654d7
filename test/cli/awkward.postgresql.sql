CREATE TABLE "Customers" ("CustomerID" text PRIMARY KEY, "Company Name" varchar(40) NOT NULL, "PasswordHash" text, token_count int);
INSERT INTO "Customers" VALUES ('A/B.1', 'Älfreds', 'hunter2', 3), ('ZED', 'Zed', NULL, NULL);

CREATE TABLE airport (id int PRIMARY KEY, code char(3) UNIQUE, parent bigint REFERENCES airport);
INSERT INTO airport VALUES (1, 'OSL', NULL), (2, 'TRF', 1);

CREATE TABLE flight (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), origin_id smallint NOT NULL REFERENCES airport,
  destination_id int NOT NULL REFERENCES airport, diverted_to char(3) REFERENCES airport(code));
INSERT INTO flight VALUES ('6f1c2a3e-0000-4000-8000-000000000001', 1, 2, 'OSL');

CREATE TABLE "order" (order_id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, customer_id text NOT NULL REFERENCES "Customers",
  "select" text DEFAULT lower('A'), page int, format text);
INSERT INTO "order" (customer_id, "select", page, format) VALUES ('ZED', 'x', 4, 'A4');

CREATE TABLE "Order Details" ("Order ID" int REFERENCES "order", line smallint, "Unit Price" numeric(10,2) NOT NULL DEFAULT 0,
  PRIMARY KEY ("Order ID", line));
INSERT INTO "Order Details" VALUES (1, 1, 1.5), (1, 2, 20);

CREATE TABLE refund (id serial PRIMARY KEY, line smallint, order_id int,
  FOREIGN KEY (line, order_id) REFERENCES "Order Details" (line, "Order ID"));
INSERT INTO refund VALUES (1, 2, 1);

CREATE TABLE invoice (order_id int PRIMARY KEY REFERENCES "order", paid boolean NOT NULL DEFAULT false);
INSERT INTO invoice VALUES (1, true);

CREATE TABLE member (id int PRIMARY KEY, hmac_key text NOT NULL);

CREATE TABLE tag (id int PRIMARY KEY, label text);
INSERT INTO tag VALUES (1, 'busy'), (2, 'small');
CREATE TABLE airport_tag (airport_id int REFERENCES airport, tag_id int REFERENCES tag, PRIMARY KEY (airport_id, tag_id));
INSERT INTO airport_tag VALUES (1, 1), (2, 1), (2, 2);
CREATE TABLE route (id int PRIMARY KEY, start_id int REFERENCES airport, end_id int REFERENCES airport);
INSERT INTO route VALUES (1, 1, 2);
CREATE TABLE customers_tags (customer_id text REFERENCES "Customers", tag_id int REFERENCES tag);
INSERT INTO customers_tags VALUES ('ZED', 2), (NULL, 2), ('ZED', NULL);

CREATE TYPE rating AS ENUM ('G', 'PG-13', 'true', '', '中');
CREATE TYPE mood AS ENUM ('calm', 'wild');
CREATE DOMAIN year AS int CHECK (VALUE > 1900);
CREATE DOMAIN short_name AS varchar(10);
CREATE TABLE oddity (id bigserial PRIMARY KEY, rating rating DEFAULT 'G', ratings rating[], moods mood[] DEFAULT '{calm,wild}', mood mood DEFAULT 'calm', tags text[], made year,
  nick short_name, cost money, ratio real, exact numeric, day date, moment timestamptz, noted timestamp DEFAULT now(), clock time, zoned timetz,
  picture bytea, doc json, docb jsonb, markup xml, address inet, bits bit(3), padded char(4), who name, ref oid,
  twice bigint GENERATED ALWAYS AS (id * 2) STORED, words tsvector, wait interval, place point, grid int[][]);
COMMENT ON TABLE oddity IS 'Odd things,
on two lines';
INSERT INTO oddity (rating, ratings, tags, made, nick, cost, ratio, exact, day, moment, clock, zoned, picture, doc, docb,
  markup, address, bits, padded, who, ref)
VALUES ('PG-13', '{G,中}', '{a,"b c"}', 2006, 'Al', 1234.5, 0.25, 12345678901234567890.5, '2020-02-29', '2020-02-29 10:00+02',
  '10:30', '10:30+00', 'hi', '{"a":[1]}', '[true]', '<a/>', '10.0.0.1', '101', 'ab', 'me', 4000000);
INSERT INTO oddity (rating) VALUES (NULL);
UPDATE oddity SET wait = '3 days', place = '(1.5,2)' WHERE id = 1;

CREATE TABLE payment (id serial, paid_at timestamptz, order_id int REFERENCES "order", airport_id int, PRIMARY KEY (id, paid_at))
  PARTITION BY RANGE (paid_at);
CREATE TABLE payment_2020 PARTITION OF payment FOR VALUES FROM ('2020-01-01') TO ('2021-01-01');
ALTER TABLE payment_2020 ADD FOREIGN KEY (airport_id) REFERENCES airport;
INSERT INTO payment VALUES (1, '2020-06-01 12:00:00.123+00', 1, 1), (1, '2020-06-01 12:00:00.12345+00', 1, 2);

CREATE SCHEMA sales;
CREATE TABLE sales.invoice (id int PRIMARY KEY, order_id int REFERENCES public."order");
INSERT INTO sales.invoice VALUES (9, 1);

CREATE TABLE query (id int PRIMARY KEY, "AND" int);
CREATE TABLE string (id int PRIMARY KEY);
CREATE TABLE order_connection (id int PRIMARY KEY);
CREATE TABLE page_info (id int PRIMARY KEY);
CREATE TABLE staff (id int PRIMARY KEY);
CREATE TABLE "user" (id int PRIMARY KEY);
CREATE TABLE users (id int PRIMARY KEY);
CREATE TABLE docs (id int PRIMARY KEY);
CREATE TABLE "顾客" ("编号" int PRIMARY KEY);
CREATE TABLE api_tokens (key text PRIMARY KEY, user_id int REFERENCES "user");
INSERT INTO api_tokens VALUES ('hunter2', NULL);

CREATE TABLE log (at timestamp, message text, extra json);
INSERT INTO log VALUES ('2020-01-01', 'twice'), ('2020-01-01', 'twice');
INSERT INTO log (message) VALUES ('thrice'), ('once'), ('thrice'), ('thrice');

CREATE MATERIALIZED VIEW "Order Subtotals" AS
  SELECT "Order ID", sum("Unit Price")::float8 AS "Subtotal", count(*)::int AS lines FROM "Order Details" GROUP BY 1;
CREATE VIEW staff_list AS SELECT id FROM staff;
CREATE MATERIALIZED VIEW broken AS SELECT 1 AS one WITH NO DATA;
