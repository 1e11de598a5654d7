-- The search index of Publisher.name
CREATE VIRTUAL TABLE "_diptych_search_Publisher_name_d5d630_text" USING fts5(folded, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0);
CREATE TABLE "_diptych_search_Publisher_name_d5d630_rows" (id INTEGER PRIMARY KEY, k0, UNIQUE (k0));
CREATE TABLE "_diptych_search_Publisher_name_d5d630_queue" (k0);
INSERT INTO "_diptych_search_Publisher_name_d5d630_queue" SELECT +t."id" FROM "Publisher" AS t;
CREATE INDEX "_diptych_search_Publisher_name_d5d630_queue_key" ON "_diptych_search_Publisher_name_d5d630_queue" (k0);
CREATE TRIGGER "_diptych_search_Publisher_name_d5d630_insert" AFTER INSERT ON "Publisher" BEGIN
  INSERT INTO "_diptych_search_Publisher_name_d5d630_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Publisher_name_d5d630_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_Publisher_name_d5d630_update" AFTER UPDATE ON "Publisher"
WHEN old."name" IS NOT new."name" COLLATE BINARY OR old."id" IS NOT new."id" COLLATE BINARY BEGIN
  INSERT INTO "_diptych_search_Publisher_name_d5d630_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Publisher_name_d5d630_queue" WHERE (k0) = (+old."id"));
  INSERT INTO "_diptych_search_Publisher_name_d5d630_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Publisher_name_d5d630_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_Publisher_name_d5d630_delete" AFTER DELETE ON "Publisher" BEGIN
  INSERT INTO "_diptych_search_Publisher_name_d5d630_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Publisher_name_d5d630_queue" WHERE (k0) = (+old."id"));
END;
-- The search index of Author.name
CREATE VIRTUAL TABLE "_diptych_search_Author_name_fb7c10_text" USING fts5(folded, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0);
CREATE TABLE "_diptych_search_Author_name_fb7c10_rows" (id INTEGER PRIMARY KEY, k0, UNIQUE (k0));
CREATE TABLE "_diptych_search_Author_name_fb7c10_queue" (k0);
INSERT INTO "_diptych_search_Author_name_fb7c10_queue" SELECT +t."id" FROM "Author" AS t;
CREATE INDEX "_diptych_search_Author_name_fb7c10_queue_key" ON "_diptych_search_Author_name_fb7c10_queue" (k0);
CREATE TRIGGER "_diptych_search_Author_name_fb7c10_insert" AFTER INSERT ON "Author" BEGIN
  INSERT INTO "_diptych_search_Author_name_fb7c10_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Author_name_fb7c10_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_Author_name_fb7c10_update" AFTER UPDATE ON "Author"
WHEN old."name" IS NOT new."name" COLLATE BINARY OR old."id" IS NOT new."id" COLLATE BINARY BEGIN
  INSERT INTO "_diptych_search_Author_name_fb7c10_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Author_name_fb7c10_queue" WHERE (k0) = (+old."id"));
  INSERT INTO "_diptych_search_Author_name_fb7c10_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Author_name_fb7c10_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_Author_name_fb7c10_delete" AFTER DELETE ON "Author" BEGIN
  INSERT INTO "_diptych_search_Author_name_fb7c10_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Author_name_fb7c10_queue" WHERE (k0) = (+old."id"));
END;
-- The search index of AuthorDetail.address
CREATE VIRTUAL TABLE "_diptych_search_AuthorDetail_address_29a774_text" USING fts5(folded, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0);
CREATE TABLE "_diptych_search_AuthorDetail_address_29a774_rows" (id INTEGER PRIMARY KEY, k0, UNIQUE (k0));
CREATE TABLE "_diptych_search_AuthorDetail_address_29a774_queue" (k0);
INSERT INTO "_diptych_search_AuthorDetail_address_29a774_queue" SELECT +t."id" FROM "AuthorDetail" AS t;
CREATE INDEX "_diptych_search_AuthorDetail_address_29a774_queue_key" ON "_diptych_search_AuthorDetail_address_29a774_queue" (k0);
CREATE TRIGGER "_diptych_search_AuthorDetail_address_29a774_insert" AFTER INSERT ON "AuthorDetail" BEGIN
  INSERT INTO "_diptych_search_AuthorDetail_address_29a774_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_AuthorDetail_address_29a774_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_AuthorDetail_address_29a774_update" AFTER UPDATE ON "AuthorDetail"
WHEN old."address" IS NOT new."address" COLLATE BINARY OR old."id" IS NOT new."id" COLLATE BINARY BEGIN
  INSERT INTO "_diptych_search_AuthorDetail_address_29a774_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_AuthorDetail_address_29a774_queue" WHERE (k0) = (+old."id"));
  INSERT INTO "_diptych_search_AuthorDetail_address_29a774_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_AuthorDetail_address_29a774_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_AuthorDetail_address_29a774_delete" AFTER DELETE ON "AuthorDetail" BEGIN
  INSERT INTO "_diptych_search_AuthorDetail_address_29a774_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_AuthorDetail_address_29a774_queue" WHERE (k0) = (+old."id"));
END;
-- The search index of Book.name
CREATE VIRTUAL TABLE "_diptych_search_Book_name_51f6f0_text" USING fts5(folded, tokenize = 'trigram case_sensitive 1', detail = none, columnsize = 0);
CREATE TABLE "_diptych_search_Book_name_51f6f0_rows" (id INTEGER PRIMARY KEY, k0, UNIQUE (k0));
CREATE TABLE "_diptych_search_Book_name_51f6f0_queue" (k0);
INSERT INTO "_diptych_search_Book_name_51f6f0_queue" SELECT +t."id" FROM "Book" AS t;
CREATE INDEX "_diptych_search_Book_name_51f6f0_queue_key" ON "_diptych_search_Book_name_51f6f0_queue" (k0);
CREATE TRIGGER "_diptych_search_Book_name_51f6f0_insert" AFTER INSERT ON "Book" BEGIN
  INSERT INTO "_diptych_search_Book_name_51f6f0_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Book_name_51f6f0_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_Book_name_51f6f0_update" AFTER UPDATE ON "Book"
WHEN old."name" IS NOT new."name" COLLATE BINARY OR old."id" IS NOT new."id" COLLATE BINARY BEGIN
  INSERT INTO "_diptych_search_Book_name_51f6f0_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Book_name_51f6f0_queue" WHERE (k0) = (+old."id"));
  INSERT INTO "_diptych_search_Book_name_51f6f0_queue" SELECT +new."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Book_name_51f6f0_queue" WHERE (k0) = (+new."id"));
END;
CREATE TRIGGER "_diptych_search_Book_name_51f6f0_delete" AFTER DELETE ON "Book" BEGIN
  INSERT INTO "_diptych_search_Book_name_51f6f0_queue" SELECT +old."id" WHERE NOT EXISTS (SELECT 1 FROM "_diptych_search_Book_name_51f6f0_queue" WHERE (k0) = (+old."id"));
END;
