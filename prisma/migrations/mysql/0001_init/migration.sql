CREATE TABLE `Office` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `name` VARCHAR(32) NOT NULL,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE UNIQUE INDEX `Office_name_key` ON `Office` (`name`);

CREATE TABLE `Department` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `title` VARCHAR(32) NOT NULL,
  `officeId` INTEGER,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE UNIQUE INDEX `Department_title_key` ON `Department` (`title`);

CREATE INDEX `Department_officeId_idx` ON `Department` (`officeId`);

CREATE TABLE `Role` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `title` VARCHAR(32) NOT NULL,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE UNIQUE INDEX `Role_title_key` ON `Role` (`title`);

CREATE TABLE `User` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `username` VARCHAR(32) NOT NULL,
  `password` VARCHAR(200) NOT NULL,
  `email` VARCHAR(254),
  `level` INTEGER NOT NULL DEFAULT 1,
  `age` INTEGER NOT NULL DEFAULT 18,
  `bornOn` DATE,
  `avatar` VARCHAR(191),
  `departmentId` INTEGER,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE UNIQUE INDEX `User_username_key` ON `User` (`username`);

CREATE INDEX `User_departmentId_idx` ON `User` (`departmentId`);

CREATE TABLE `Post` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `slug` VARCHAR(50) NOT NULL,
  `title` VARCHAR(100) NOT NULL,
  `content` LONGTEXT NOT NULL,
  `published` BOOLEAN NOT NULL DEFAULT false,
  `price` DECIMAL(6,2) NOT NULL DEFAULT 0,
  `views` BIGINT NOT NULL DEFAULT 0,
  `meta` JSON,
  `publishedAt` DATETIME(3),
  `authorId` INTEGER NOT NULL,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE UNIQUE INDEX `Post_slug_key` ON `Post` (`slug`);

CREATE UNIQUE INDEX `Post_authorId_title_key` ON `Post` (`authorId`, `title`);

CREATE TABLE `Comment` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `text` VARCHAR(200) NOT NULL,
  `postId` INTEGER NOT NULL,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE INDEX `Comment_postId_idx` ON `Comment` (`postId`);

CREATE TABLE `Login` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `digest` VARCHAR(64) NOT NULL,
  `userId` INTEGER NOT NULL,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE UNIQUE INDEX `Login_digest_key` ON `Login` (`digest`);

CREATE INDEX `Login_userId_idx` ON `Login` (`userId`);

CREATE TABLE `Note` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `title` VARCHAR(100) NOT NULL,
  `dueOn` DATE,
  `archived` BOOLEAN NOT NULL DEFAULT false,
  `updatedAt` DATETIME(3) NOT NULL,
  `ownerId` INTEGER NOT NULL,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE UNIQUE INDEX `Note_ownerId_title_key` ON `Note` (`ownerId`, `title`);

CREATE TABLE `Task` (
  `noteId` INTEGER NOT NULL,
  `number` INTEGER NOT NULL,
  `text` VARCHAR(200) NOT NULL,
  `done` BOOLEAN NOT NULL DEFAULT false,
  PRIMARY KEY (`noteId`, `number`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE TABLE `_RoleToUser` (
  `A` INTEGER NOT NULL,
  `B` INTEGER NOT NULL,
  PRIMARY KEY (`A`, `B`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;

CREATE INDEX `_RoleToUser_B_index` ON `_RoleToUser` (`B`);

ALTER TABLE `Department` ADD CONSTRAINT `Department_officeId_fkey` FOREIGN KEY (`officeId`) REFERENCES `Office` (`id`) ON DELETE SET NULL ON UPDATE CASCADE;

ALTER TABLE `User` ADD CONSTRAINT `User_departmentId_fkey` FOREIGN KEY (`departmentId`) REFERENCES `Department` (`id`) ON DELETE SET NULL ON UPDATE CASCADE;

ALTER TABLE `Post` ADD CONSTRAINT `Post_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `User` (`id`) ON DELETE RESTRICT ON UPDATE CASCADE;

ALTER TABLE `Comment` ADD CONSTRAINT `Comment_postId_fkey` FOREIGN KEY (`postId`) REFERENCES `Post` (`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `Login` ADD CONSTRAINT `Login_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `Note` ADD CONSTRAINT `Note_ownerId_fkey` FOREIGN KEY (`ownerId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `Task` ADD CONSTRAINT `Task_noteId_fkey` FOREIGN KEY (`noteId`) REFERENCES `Note` (`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `_RoleToUser` ADD CONSTRAINT `_RoleToUser_A_fkey` FOREIGN KEY (`A`) REFERENCES `Role` (`id`) ON DELETE CASCADE ON UPDATE CASCADE;

ALTER TABLE `_RoleToUser` ADD CONSTRAINT `_RoleToUser_B_fkey` FOREIGN KEY (`B`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE;
