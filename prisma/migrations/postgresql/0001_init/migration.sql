CREATE TABLE "Office" (
  "id" SERIAL NOT NULL,
  "name" VARCHAR(32) NOT NULL,
  PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "Office_name_key" ON "Office" ("name");

CREATE TABLE "Department" (
  "id" SERIAL NOT NULL,
  "title" VARCHAR(32) NOT NULL,
  "officeId" INTEGER,
  PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "Department_title_key" ON "Department" ("title");

CREATE INDEX "Department_officeId_idx" ON "Department" ("officeId");

CREATE TABLE "Role" (
  "id" SERIAL NOT NULL,
  "title" VARCHAR(32) NOT NULL,
  PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "Role_title_key" ON "Role" ("title");

CREATE TABLE "User" (
  "id" SERIAL NOT NULL,
  "username" VARCHAR(32) NOT NULL,
  "password" VARCHAR(200) NOT NULL,
  "email" VARCHAR(254),
  "level" INTEGER NOT NULL DEFAULT 1,
  "age" INTEGER NOT NULL DEFAULT 18,
  "bornOn" DATE,
  "avatar" TEXT,
  "departmentId" INTEGER,
  PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "User_username_key" ON "User" ("username");

CREATE INDEX "User_departmentId_idx" ON "User" ("departmentId");

CREATE TABLE "Post" (
  "id" SERIAL NOT NULL,
  "slug" VARCHAR(50) NOT NULL,
  "title" VARCHAR(100) NOT NULL,
  "content" TEXT NOT NULL DEFAULT '',
  "published" BOOLEAN NOT NULL DEFAULT false,
  "price" DECIMAL(6,2) NOT NULL DEFAULT 0,
  "views" BIGINT NOT NULL DEFAULT 0,
  "meta" JSONB,
  "publishedAt" TIMESTAMP(3),
  "authorId" INTEGER NOT NULL,
  PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "Post_slug_key" ON "Post" ("slug");

CREATE UNIQUE INDEX "Post_authorId_title_key" ON "Post" ("authorId", "title");

CREATE TABLE "Comment" (
  "id" SERIAL NOT NULL,
  "text" VARCHAR(200) NOT NULL,
  "postId" INTEGER NOT NULL,
  PRIMARY KEY ("id")
);

CREATE INDEX "Comment_postId_idx" ON "Comment" ("postId");

CREATE TABLE "Login" (
  "id" SERIAL NOT NULL,
  "digest" VARCHAR(64) NOT NULL,
  "userId" INTEGER NOT NULL,
  PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "Login_digest_key" ON "Login" ("digest");

CREATE INDEX "Login_userId_idx" ON "Login" ("userId");

CREATE TABLE "Note" (
  "id" SERIAL NOT NULL,
  "title" VARCHAR(100) NOT NULL,
  "dueOn" DATE,
  "archived" BOOLEAN NOT NULL DEFAULT false,
  "updatedAt" TIMESTAMP(3) NOT NULL,
  "ownerId" INTEGER NOT NULL,
  PRIMARY KEY ("id")
);

CREATE UNIQUE INDEX "Note_ownerId_title_key" ON "Note" ("ownerId", "title");

CREATE TABLE "Task" (
  "noteId" INTEGER NOT NULL,
  "number" INTEGER NOT NULL,
  "text" VARCHAR(200) NOT NULL,
  "done" BOOLEAN NOT NULL DEFAULT false,
  PRIMARY KEY ("noteId", "number")
);

CREATE TABLE "_RoleToUser" (
  "A" INTEGER NOT NULL,
  "B" INTEGER NOT NULL,
  PRIMARY KEY ("A", "B")
);

CREATE INDEX "_RoleToUser_B_index" ON "_RoleToUser" ("B");

ALTER TABLE "Department" ADD CONSTRAINT "Department_officeId_fkey" FOREIGN KEY ("officeId") REFERENCES "Office" ("id") ON DELETE SET NULL ON UPDATE CASCADE;

ALTER TABLE "User" ADD CONSTRAINT "User_departmentId_fkey" FOREIGN KEY ("departmentId") REFERENCES "Department" ("id") ON DELETE SET NULL ON UPDATE CASCADE;

ALTER TABLE "Post" ADD CONSTRAINT "Post_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE "Comment" ADD CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES "Post" ("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Login" ADD CONSTRAINT "Login_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Note" ADD CONSTRAINT "Note_ownerId_fkey" FOREIGN KEY ("ownerId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "Task" ADD CONSTRAINT "Task_noteId_fkey" FOREIGN KEY ("noteId") REFERENCES "Note" ("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "_RoleToUser" ADD CONSTRAINT "_RoleToUser_A_fkey" FOREIGN KEY ("A") REFERENCES "Role" ("id") ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE "_RoleToUser" ADD CONSTRAINT "_RoleToUser_B_fkey" FOREIGN KEY ("B") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE;
