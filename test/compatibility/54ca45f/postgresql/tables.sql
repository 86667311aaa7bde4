CREATE TYPE "Genre" AS ENUM ('NOVEL', 'poetry');
CREATE TABLE "authors" (
  "id" SERIAL NOT NULL,
  "pen_name" VARCHAR(32) NOT NULL,
  "email" TEXT,
  "password" TEXT NOT NULL,
  "level" INTEGER NOT NULL DEFAULT 1,
  PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "authors_pen_name_key" ON "authors" ("pen_name");
CREATE TABLE "Profile" (
  "id" SERIAL NOT NULL,
  "bio" TEXT NOT NULL,
  "authorId" INTEGER NOT NULL,
  PRIMARY KEY ("id")
);
CREATE UNIQUE INDEX "Profile_authorId_key" ON "Profile" ("authorId");
CREATE TABLE "books" (
  "book_id" SERIAL NOT NULL,
  "slug" TEXT NOT NULL,
  "title" TEXT NOT NULL,
  "genre" "Genre" NOT NULL DEFAULT 'NOVEL',
  "price" DECIMAL(6,2) NOT NULL DEFAULT 0,
  "copies" BIGINT NOT NULL DEFAULT 0,
  "inPrint" BOOLEAN NOT NULL DEFAULT true,
  "releasedOn" DATE,
  "printedAt" TIMESTAMP(3),
  "meta" JSONB,
  "sample" TEXT,
  "author_id" INTEGER NOT NULL,
  PRIMARY KEY ("book_id")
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
  PRIMARY KEY ("bookId", "number")
);
CREATE TABLE "Note" (
  "id" SERIAL NOT NULL,
  "text" TEXT NOT NULL,
  "reader" TEXT NOT NULL,
  "done" BOOLEAN NOT NULL DEFAULT false,
  "changedAt" TIMESTAMP(3) NOT NULL,
  "bookId" INTEGER,
  PRIMARY KEY ("id")
);
CREATE INDEX "Note_bookId_idx" ON "Note" ("bookId");
CREATE TABLE "_BookToTag" (
  "A" INTEGER NOT NULL,
  "B" TEXT NOT NULL,
  PRIMARY KEY ("A", "B")
);
CREATE INDEX "_BookToTag_B_index" ON "_BookToTag" ("B");
ALTER TABLE "Profile" ADD CONSTRAINT "Profile_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "authors" ("id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "books" ADD CONSTRAINT "books_author_id_fkey" FOREIGN KEY ("author_id") REFERENCES "authors" ("id") ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE "Chapter" ADD CONSTRAINT "Chapter_bookId_fkey" FOREIGN KEY ("bookId") REFERENCES "books" ("book_id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "Note" ADD CONSTRAINT "Note_bookId_fkey" FOREIGN KEY ("bookId") REFERENCES "books" ("book_id") ON DELETE SET NULL ON UPDATE CASCADE;
ALTER TABLE "_BookToTag" ADD CONSTRAINT "_BookToTag_A_fkey" FOREIGN KEY ("A") REFERENCES "books" ("book_id") ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE "_BookToTag" ADD CONSTRAINT "_BookToTag_B_fkey" FOREIGN KEY ("B") REFERENCES "Tag" ("label") ON DELETE CASCADE ON UPDATE CASCADE;
