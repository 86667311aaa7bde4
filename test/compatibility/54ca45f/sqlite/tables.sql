CREATE TABLE "authors" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "pen_name" TEXT NOT NULL,
  "email" TEXT,
  "password" TEXT NOT NULL,
  "level" INTEGER NOT NULL DEFAULT 1
);
CREATE UNIQUE INDEX "authors_pen_name_key" ON "authors" ("pen_name");
CREATE TABLE "Profile" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "bio" TEXT NOT NULL,
  "authorId" INTEGER NOT NULL,
  CONSTRAINT "Profile_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "authors" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE UNIQUE INDEX "Profile_authorId_key" ON "Profile" ("authorId");
CREATE TABLE "books" (
  "book_id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "slug" TEXT NOT NULL,
  "title" TEXT NOT NULL,
  "genre" TEXT NOT NULL DEFAULT 'NOVEL',
  "price" DECIMAL NOT NULL DEFAULT 0,
  "copies" BIGINT NOT NULL DEFAULT 0,
  "inPrint" BOOLEAN NOT NULL DEFAULT true,
  "releasedOn" DATETIME,
  "printedAt" DATETIME,
  "meta" JSONB,
  "sample" TEXT,
  "author_id" INTEGER NOT NULL,
  CONSTRAINT "books_author_id_fkey" FOREIGN KEY ("author_id") REFERENCES "authors" ("id") ON DELETE RESTRICT ON UPDATE CASCADE
);
CREATE UNIQUE INDEX "books_slug_key" ON "books" ("slug");
CREATE UNIQUE INDEX "books_author_id_title_key" ON "books" ("author_id", "title");
CREATE TABLE "Tag" (
  "label" TEXT NOT NULL,
  PRIMARY KEY ("label")
);
CREATE TABLE "Chapter" (
  "bookId" INTEGER NOT NULL,
  "number" INTEGER NOT NULL,
  "title" TEXT NOT NULL,
  PRIMARY KEY ("bookId", "number"),
  CONSTRAINT "Chapter_bookId_fkey" FOREIGN KEY ("bookId") REFERENCES "books" ("book_id") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE "Note" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "text" TEXT NOT NULL,
  "reader" TEXT NOT NULL,
  "done" BOOLEAN NOT NULL DEFAULT false,
  "changedAt" DATETIME NOT NULL,
  "bookId" INTEGER,
  CONSTRAINT "Note_bookId_fkey" FOREIGN KEY ("bookId") REFERENCES "books" ("book_id") ON DELETE SET NULL ON UPDATE CASCADE
);
CREATE INDEX "Note_bookId_idx" ON "Note" ("bookId");
CREATE TABLE "_BookToTag" (
  "A" INTEGER NOT NULL,
  "B" TEXT NOT NULL,
  PRIMARY KEY ("A", "B"),
  CONSTRAINT "_BookToTag_A_fkey" FOREIGN KEY ("A") REFERENCES "books" ("book_id") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "_BookToTag_B_fkey" FOREIGN KEY ("B") REFERENCES "Tag" ("label") ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE INDEX "_BookToTag_B_index" ON "_BookToTag" ("B");
