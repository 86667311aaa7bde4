CREATE TABLE "Office" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "name" TEXT NOT NULL
);

CREATE UNIQUE INDEX "Office_name_key" ON "Office" ("name");

CREATE TABLE "Department" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" TEXT NOT NULL,
  "officeId" INTEGER,
  CONSTRAINT "Department_officeId_fkey" FOREIGN KEY ("officeId") REFERENCES "Office" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);

CREATE UNIQUE INDEX "Department_title_key" ON "Department" ("title");

CREATE INDEX "Department_officeId_idx" ON "Department" ("officeId");

CREATE TABLE "Role" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" TEXT NOT NULL
);

CREATE UNIQUE INDEX "Role_title_key" ON "Role" ("title");

CREATE TABLE "User" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "username" TEXT NOT NULL,
  "password" TEXT NOT NULL,
  "email" TEXT,
  "level" INTEGER NOT NULL DEFAULT 1,
  "age" INTEGER NOT NULL DEFAULT 18,
  "bornOn" DATETIME,
  "avatar" TEXT,
  "departmentId" INTEGER,
  CONSTRAINT "User_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Department" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);

CREATE UNIQUE INDEX "User_username_key" ON "User" ("username");

CREATE INDEX "User_departmentId_idx" ON "User" ("departmentId");

CREATE TABLE "Post" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "slug" TEXT NOT NULL,
  "title" TEXT NOT NULL,
  "content" TEXT NOT NULL DEFAULT '',
  "published" BOOLEAN NOT NULL DEFAULT false,
  "price" DECIMAL NOT NULL DEFAULT 0,
  "views" BIGINT NOT NULL DEFAULT 0,
  "meta" JSONB,
  "publishedAt" DATETIME,
  "authorId" INTEGER NOT NULL,
  CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE RESTRICT ON UPDATE CASCADE
);

CREATE UNIQUE INDEX "Post_slug_key" ON "Post" ("slug");

CREATE UNIQUE INDEX "Post_authorId_title_key" ON "Post" ("authorId", "title");

CREATE TABLE "Comment" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "text" TEXT NOT NULL,
  "postId" INTEGER NOT NULL,
  CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES "Post" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE INDEX "Comment_postId_idx" ON "Comment" ("postId");

CREATE TABLE "Login" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "digest" TEXT NOT NULL,
  "userId" INTEGER NOT NULL,
  CONSTRAINT "Login_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE UNIQUE INDEX "Login_digest_key" ON "Login" ("digest");

CREATE INDEX "Login_userId_idx" ON "Login" ("userId");

CREATE TABLE "Note" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" TEXT NOT NULL,
  "dueOn" DATETIME,
  "archived" BOOLEAN NOT NULL DEFAULT false,
  "updatedAt" DATETIME NOT NULL,
  "ownerId" INTEGER NOT NULL,
  CONSTRAINT "Note_ownerId_fkey" FOREIGN KEY ("ownerId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE UNIQUE INDEX "Note_ownerId_title_key" ON "Note" ("ownerId", "title");

CREATE TABLE "Task" (
  "noteId" INTEGER NOT NULL,
  "number" INTEGER NOT NULL,
  "text" TEXT NOT NULL,
  "done" BOOLEAN NOT NULL DEFAULT false,
  PRIMARY KEY ("noteId", "number"),
  CONSTRAINT "Task_noteId_fkey" FOREIGN KEY ("noteId") REFERENCES "Note" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE TABLE "_RoleToUser" (
  "A" INTEGER NOT NULL,
  "B" INTEGER NOT NULL,
  PRIMARY KEY ("A", "B"),
  CONSTRAINT "_RoleToUser_A_fkey" FOREIGN KEY ("A") REFERENCES "Role" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "_RoleToUser_B_fkey" FOREIGN KEY ("B") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

CREATE INDEX "_RoleToUser_B_index" ON "_RoleToUser" ("B");
