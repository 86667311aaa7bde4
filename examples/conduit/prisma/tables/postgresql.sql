CREATE TABLE IF NOT EXISTS "User" (
  "id" SERIAL PRIMARY KEY,
  "email" TEXT NOT NULL,
  "username" TEXT NOT NULL,
  "password" TEXT NOT NULL,
  "bio" TEXT,
  "image" TEXT,
  CONSTRAINT "User_email_key" UNIQUE ("email"),
  CONSTRAINT "User_username_key" UNIQUE ("username")
);

CREATE TABLE IF NOT EXISTS "Article" (
  "id" SERIAL PRIMARY KEY,
  "slug" TEXT NOT NULL,
  "title" TEXT NOT NULL,
  "description" TEXT NOT NULL,
  "body" TEXT NOT NULL,
  "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  "updatedAt" TIMESTAMP(3) NOT NULL,
  "authorId" INTEGER NOT NULL,
  CONSTRAINT "Article_slug_key" UNIQUE ("slug"),
  FOREIGN KEY ("authorId") REFERENCES "User" ("id")
);
CREATE INDEX IF NOT EXISTS "Article_authorId_idx" ON "Article" ("authorId");

CREATE TABLE IF NOT EXISTS "Comment" (
  "id" SERIAL PRIMARY KEY,
  "body" TEXT NOT NULL,
  "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
  "updatedAt" TIMESTAMP(3) NOT NULL,
  "articleId" INTEGER NOT NULL,
  "authorId" INTEGER NOT NULL,
  FOREIGN KEY ("articleId") REFERENCES "Article" ("id") ON DELETE CASCADE,
  FOREIGN KEY ("authorId") REFERENCES "User" ("id")
);
CREATE INDEX IF NOT EXISTS "Comment_articleId_idx" ON "Comment" ("articleId");

CREATE TABLE IF NOT EXISTS "Tag" (
  "id" SERIAL PRIMARY KEY,
  "name" TEXT NOT NULL,
  CONSTRAINT "Tag_name_key" UNIQUE ("name")
);

CREATE TABLE IF NOT EXISTS "_Follows" (
  "A" INTEGER NOT NULL,
  "B" INTEGER NOT NULL,
  PRIMARY KEY ("A", "B"),
  FOREIGN KEY ("A") REFERENCES "User" ("id") ON DELETE CASCADE,
  FOREIGN KEY ("B") REFERENCES "User" ("id") ON DELETE CASCADE
);
CREATE INDEX IF NOT EXISTS "_Follows_B_idx" ON "_Follows" ("B");

CREATE TABLE IF NOT EXISTS "_Favorites" (
  "A" INTEGER NOT NULL,
  "B" INTEGER NOT NULL,
  PRIMARY KEY ("A", "B"),
  FOREIGN KEY ("A") REFERENCES "Article" ("id") ON DELETE CASCADE,
  FOREIGN KEY ("B") REFERENCES "User" ("id") ON DELETE CASCADE
);
CREATE INDEX IF NOT EXISTS "_Favorites_B_idx" ON "_Favorites" ("B");

CREATE TABLE IF NOT EXISTS "_ArticleToTag" (
  "A" INTEGER NOT NULL,
  "B" INTEGER NOT NULL,
  PRIMARY KEY ("A", "B"),
  FOREIGN KEY ("A") REFERENCES "Article" ("id") ON DELETE CASCADE,
  FOREIGN KEY ("B") REFERENCES "Tag" ("id") ON DELETE CASCADE
);
CREATE INDEX IF NOT EXISTS "_ArticleToTag_B_idx" ON "_ArticleToTag" ("B");
