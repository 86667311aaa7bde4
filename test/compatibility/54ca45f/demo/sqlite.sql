PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE applied_migrations (name VARCHAR(100) PRIMARY KEY);
INSERT INTO applied_migrations VALUES('0001_init');
CREATE TABLE IF NOT EXISTS "Office" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "name" TEXT NOT NULL
);
INSERT INTO Office VALUES(1,'Lisbon');
INSERT INTO Office VALUES(2,'上海');
CREATE TABLE IF NOT EXISTS "Department" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" TEXT NOT NULL,
  "officeId" INTEGER,
  CONSTRAINT "Department_officeId_fkey" FOREIGN KEY ("officeId") REFERENCES "Office" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);
INSERT INTO Department VALUES(1,'Backend',1);
INSERT INTO Department VALUES(2,'销售',2);
CREATE TABLE IF NOT EXISTS "Role" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" TEXT NOT NULL
);
INSERT INTO Role VALUES(1,'Author');
INSERT INTO Role VALUES(2,'Editor');
CREATE TABLE IF NOT EXISTS "User" (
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
INSERT INTO User VALUES(1,'ash','scrypt$fe282233e4815a072eacf69cc99ab674$5bc5e69d3a99ac7992e842b239afc384ab92c194ec9bb69f34eba4c3c300962a','ash@example.com',2,34,NULL,'ef1188d4-5e2d-4e17-abae-2d81695e966f.png',1);
INSERT INTO User VALUES(2,'birch','scrypt$fe597023209ce610ef765a3ba24be22c$0713b8a58e05a3bf81fd6340fdf65de43d832d1a475348bd14bb73d7057dd824','birch@example.com',1,21,NULL,NULL,2);
INSERT INTO User VALUES(3,'cedar','scrypt$3496ca06018ec40bebd86bd525ad7526$a8114ecdeecb4e9bf854ef73f6b499c951f6b1e82ea64552f199b67db6bb70e7','cedar@example.com',3,58,'1968-12-31T00:00:00.000+00:00',NULL,NULL);
INSERT INTO User VALUES(4,'elm','scrypt$32e866f56630c687b029afc4d0c31769$fda58ed5dea571507deb0bdd9a340922496c06db9da735ac62fa10f8f72cfc11','elm@example.com',1,27,NULL,NULL,1);
INSERT INTO User VALUES(5,'fir','scrypt$f7e8756cc1173343bb15d2e1e5a02831$f6bc1fe803384f6c57b8cc98ef574c2ebc0f2d2d5faaf3ac6cd7da5feed18159','fir@example.com',1,18,'2000-02-29T00:00:00.000+00:00',NULL,2);
CREATE TABLE IF NOT EXISTS "Post" (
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
INSERT INTO Post VALUES(1,'growing-ash','Growing ash from seed','Sow in autumn, and wait.',1,4.5,0,NULL,'2025-01-15T09:00:00.000+00:00',1);
INSERT INTO Post VALUES(2,'growing-birch','Growing birch from seed','Sow in autumn, and wait.',1,9,0,NULL,'2025-02-15T09:00:00.000+00:00',2);
INSERT INTO Post VALUES(3,'growing-cedar','Growing cedar from seed','Sow in autumn, and wait.',1,13.5,0,NULL,'2025-03-15T09:00:00.000+00:00',3);
INSERT INTO Post VALUES(4,'growing-elm','Growing elm from seed','Sow in autumn, and wait.',0,18,0,NULL,NULL,4);
INSERT INTO Post VALUES(5,'every-column','Every "column" 树','It''s all here.',1,1234.5599999999999454,9007199254740993,'{"a":[1,null,"b"]}','2025-06-01T12:30:15.123+00:00',5);
INSERT INTO Post VALUES(6,'unfinished','Unfinished','',0,0,0,NULL,NULL,1);
CREATE TABLE IF NOT EXISTS "Comment" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "text" TEXT NOT NULL,
  "postId" INTEGER NOT NULL,
  CONSTRAINT "Comment_postId_fkey" FOREIGN KEY ("postId") REFERENCES "Post" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO Comment VALUES(1,'Mine came up in April.',1);
INSERT INTO Comment VALUES(2,'写得很清楚。',1);
INSERT INTO Comment VALUES(3,'Mine came up in April.',2);
INSERT INTO Comment VALUES(4,'写得很清楚。',2);
INSERT INTO Comment VALUES(5,'Mine came up in April.',3);
INSERT INTO Comment VALUES(6,'写得很清楚。',3);
INSERT INTO Comment VALUES(7,'Mine came up in April.',4);
INSERT INTO Comment VALUES(8,'写得很清楚。',4);
INSERT INTO Comment VALUES(9,'Good.',5);
CREATE TABLE IF NOT EXISTS "Login" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "digest" TEXT NOT NULL,
  "userId" INTEGER NOT NULL,
  CONSTRAINT "Login_userId_fkey" FOREIGN KEY ("userId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO Login VALUES(1,'92a83277def72bbd3452f474382ecbf2bb71478a47be9dbf5853df14c841328a',1);
CREATE TABLE IF NOT EXISTS "Note" (
  "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  "title" TEXT NOT NULL,
  "dueOn" DATETIME,
  "archived" BOOLEAN NOT NULL DEFAULT false,
  "updatedAt" DATETIME NOT NULL,
  "ownerId" INTEGER NOT NULL,
  CONSTRAINT "Note_ownerId_fkey" FOREIGN KEY ("ownerId") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO Note VALUES(1,'Spring',NULL,0,'2026-12-21T05:27:57.944+00:00',1);
INSERT INTO Note VALUES(2,'Spring',NULL,0,'2026-12-21T05:27:58.959+00:00',2);
INSERT INTO Note VALUES(3,'Spring',NULL,0,'2026-12-21T05:27:59.931+00:00',3);
INSERT INTO Note VALUES(4,'Spring',NULL,0,'2026-12-21T05:28:00.687+00:00',4);
INSERT INTO Note VALUES(5,'Water','2020-05-01T00:00:00.000+00:00',0,'2026-12-21T05:28:03.619+00:00',1);
INSERT INTO Note VALUES(6,'Graft','2020-05-01T00:00:00.000+00:00',0,'2026-12-21T05:28:03.812+00:00',1);
INSERT INTO Note VALUES(7,'Harvest','2999-09-01T00:00:00.000+00:00',0,'2026-12-21T05:28:03.862+00:00',1);
INSERT INTO Note VALUES(8,'Rest',NULL,0,'2026-12-21T05:28:03.883+00:00',1);
INSERT INTO Note VALUES(9,'Sow','2021-03-01T00:00:00.000+00:00',1,'2026-12-21T05:28:03.983+00:00',1);
INSERT INTO Note VALUES(10,'Weed',NULL,0,'2026-12-21T05:28:03.938+00:00',1);
CREATE TABLE IF NOT EXISTS "Task" (
  "noteId" INTEGER NOT NULL,
  "number" INTEGER NOT NULL,
  "text" TEXT NOT NULL,
  "done" BOOLEAN NOT NULL DEFAULT false,
  PRIMARY KEY ("noteId", "number"),
  CONSTRAINT "Task_noteId_fkey" FOREIGN KEY ("noteId") REFERENCES "Note" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO Task VALUES(1,1,'Prune',0);
INSERT INTO Task VALUES(1,2,'Mulch',0);
INSERT INTO Task VALUES(2,1,'Prune',0);
INSERT INTO Task VALUES(2,2,'Mulch',0);
INSERT INTO Task VALUES(3,1,'Prune',0);
INSERT INTO Task VALUES(3,2,'Mulch',0);
INSERT INTO Task VALUES(4,1,'Prune',0);
INSERT INTO Task VALUES(4,2,'Mulch',0);
INSERT INTO Task VALUES(5,1,'Water early',0);
INSERT INTO Task VALUES(6,1,'Graft early',0);
INSERT INTO Task VALUES(7,1,'Harvest early',0);
INSERT INTO Task VALUES(8,1,'Rest early',1);
INSERT INTO Task VALUES(9,1,'Sow early',0);
INSERT INTO Task VALUES(10,1,'Weed early',1);
CREATE TABLE IF NOT EXISTS "_RoleToUser" (
  "A" INTEGER NOT NULL,
  "B" INTEGER NOT NULL,
  PRIMARY KEY ("A", "B"),
  CONSTRAINT "_RoleToUser_A_fkey" FOREIGN KEY ("A") REFERENCES "Role" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT "_RoleToUser_B_fkey" FOREIGN KEY ("B") REFERENCES "User" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO _RoleToUser VALUES(1,1);
INSERT INTO _RoleToUser VALUES(2,1);
INSERT INTO _RoleToUser VALUES(1,2);
INSERT INTO _RoleToUser VALUES(2,5);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('Office',2);
INSERT INTO sqlite_sequence VALUES('Department',2);
INSERT INTO sqlite_sequence VALUES('Role',2);
INSERT INTO sqlite_sequence VALUES('User',5);
INSERT INTO sqlite_sequence VALUES('Post',6);
INSERT INTO sqlite_sequence VALUES('Comment',9);
INSERT INTO sqlite_sequence VALUES('Note',10);
INSERT INTO sqlite_sequence VALUES('Login',1);
CREATE UNIQUE INDEX "Office_name_key" ON "Office" ("name");
CREATE UNIQUE INDEX "Department_title_key" ON "Department" ("title");
CREATE INDEX "Department_officeId_idx" ON "Department" ("officeId");
CREATE UNIQUE INDEX "Role_title_key" ON "Role" ("title");
CREATE UNIQUE INDEX "User_username_key" ON "User" ("username");
CREATE INDEX "User_departmentId_idx" ON "User" ("departmentId");
CREATE UNIQUE INDEX "Post_slug_key" ON "Post" ("slug");
CREATE UNIQUE INDEX "Post_authorId_title_key" ON "Post" ("authorId", "title");
CREATE INDEX "Comment_postId_idx" ON "Comment" ("postId");
CREATE UNIQUE INDEX "Login_digest_key" ON "Login" ("digest");
CREATE INDEX "Login_userId_idx" ON "Login" ("userId");
CREATE UNIQUE INDEX "Note_ownerId_title_key" ON "Note" ("ownerId", "title");
CREATE INDEX "_RoleToUser_B_index" ON "_RoleToUser" ("B");
COMMIT;
