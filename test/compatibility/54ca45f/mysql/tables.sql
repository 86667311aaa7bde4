CREATE TABLE `authors` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `pen_name` VARCHAR(32) NOT NULL,
  `email` VARCHAR(191),
  `password` VARCHAR(191) NOT NULL,
  `level` INTEGER NOT NULL DEFAULT 1,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;
CREATE UNIQUE INDEX `authors_pen_name_key` ON `authors` (`pen_name`);
CREATE TABLE `Profile` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `bio` VARCHAR(191) NOT NULL,
  `authorId` INTEGER NOT NULL,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;
CREATE UNIQUE INDEX `Profile_authorId_key` ON `Profile` (`authorId`);
CREATE TABLE `books` (
  `book_id` INTEGER NOT NULL AUTO_INCREMENT,
  `slug` VARCHAR(191) NOT NULL,
  `title` VARCHAR(191) NOT NULL,
  `genre` ENUM('NOVEL', 'poetry') NOT NULL DEFAULT 'NOVEL',
  `price` DECIMAL(6,2) NOT NULL DEFAULT 0,
  `copies` BIGINT NOT NULL DEFAULT 0,
  `inPrint` BOOLEAN NOT NULL DEFAULT true,
  `releasedOn` DATE,
  `printedAt` DATETIME(3),
  `meta` JSON,
  `sample` VARCHAR(191),
  `author_id` INTEGER NOT NULL,
  PRIMARY KEY (`book_id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;
CREATE UNIQUE INDEX `books_slug_key` ON `books` (`slug`);
CREATE UNIQUE INDEX `books_author_id_title_key` ON `books` (`author_id`, `title`);
CREATE TABLE `Tag` (
  `label` VARCHAR(191) NOT NULL,
  PRIMARY KEY (`label`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;
CREATE TABLE `Chapter` (
  `bookId` INTEGER NOT NULL,
  `number` INTEGER NOT NULL,
  `title` VARCHAR(191) NOT NULL,
  PRIMARY KEY (`bookId`, `number`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;
CREATE TABLE `Note` (
  `id` INTEGER NOT NULL AUTO_INCREMENT,
  `text` VARCHAR(191) NOT NULL,
  `reader` VARCHAR(191) NOT NULL,
  `done` BOOLEAN NOT NULL DEFAULT false,
  `changedAt` DATETIME(3) NOT NULL,
  `bookId` INTEGER,
  PRIMARY KEY (`id`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;
CREATE INDEX `Note_bookId_idx` ON `Note` (`bookId`);
CREATE TABLE `_BookToTag` (
  `A` INTEGER NOT NULL,
  `B` VARCHAR(191) NOT NULL,
  PRIMARY KEY (`A`, `B`)
) DEFAULT CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci;
CREATE INDEX `_BookToTag_B_index` ON `_BookToTag` (`B`);
ALTER TABLE `Profile` ADD CONSTRAINT `Profile_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `authors` (`id`) ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE `books` ADD CONSTRAINT `books_author_id_fkey` FOREIGN KEY (`author_id`) REFERENCES `authors` (`id`) ON DELETE RESTRICT ON UPDATE CASCADE;
ALTER TABLE `Chapter` ADD CONSTRAINT `Chapter_bookId_fkey` FOREIGN KEY (`bookId`) REFERENCES `books` (`book_id`) ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE `Note` ADD CONSTRAINT `Note_bookId_fkey` FOREIGN KEY (`bookId`) REFERENCES `books` (`book_id`) ON DELETE SET NULL ON UPDATE CASCADE;
ALTER TABLE `_BookToTag` ADD CONSTRAINT `_BookToTag_A_fkey` FOREIGN KEY (`A`) REFERENCES `books` (`book_id`) ON DELETE CASCADE ON UPDATE CASCADE;
ALTER TABLE `_BookToTag` ADD CONSTRAINT `_BookToTag_B_fkey` FOREIGN KEY (`B`) REFERENCES `Tag` (`label`) ON DELETE CASCADE ON UPDATE CASCADE;
