SET FOREIGN_KEY_CHECKS = 0;
CREATE TABLE `Comment` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `text` varchar(200) NOT NULL,
  `postId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `Comment_postId_idx` (`postId`),
  CONSTRAINT `Comment_postId_fkey` FOREIGN KEY (`postId`) REFERENCES `Post` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=10 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Comment` VALUES
(1,'Mine came up in April.',1),
(2,'写得很清楚。',1),
(3,'Mine came up in April.',2),
(4,'写得很清楚。',2),
(5,'Mine came up in April.',3),
(6,'写得很清楚。',3),
(7,'Mine came up in April.',4),
(8,'写得很清楚。',4),
(9,'Good.',5);
CREATE TABLE `Department` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `title` varchar(32) NOT NULL,
  `officeId` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Department_title_key` (`title`),
  KEY `Department_officeId_idx` (`officeId`),
  CONSTRAINT `Department_officeId_fkey` FOREIGN KEY (`officeId`) REFERENCES `Office` (`id`) ON DELETE SET NULL ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Department` VALUES
(1,'Backend',1),
(2,'销售',2);
CREATE TABLE `Login` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `digest` varchar(64) NOT NULL,
  `userId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Login_digest_key` (`digest`),
  KEY `Login_userId_idx` (`userId`),
  CONSTRAINT `Login_userId_fkey` FOREIGN KEY (`userId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Login` VALUES
(1,'92a83277def72bbd3452f474382ecbf2bb71478a47be9dbf5853df14c841328a',1);
CREATE TABLE `Note` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `title` varchar(100) NOT NULL,
  `dueOn` date DEFAULT NULL,
  `archived` tinyint(1) NOT NULL DEFAULT 0,
  `updatedAt` datetime(3) NOT NULL,
  `ownerId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Note_ownerId_title_key` (`ownerId`,`title`),
  CONSTRAINT `Note_ownerId_fkey` FOREIGN KEY (`ownerId`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=11 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Note` VALUES
(1,'Spring',NULL,0,'2026-12-21 05:27:57.944',1),
(2,'Spring',NULL,0,'2026-12-21 05:27:58.959',2),
(3,'Spring',NULL,0,'2026-12-21 05:27:59.931',3),
(4,'Spring',NULL,0,'2026-12-21 05:28:00.687',4),
(5,'Water','2020-05-01',0,'2026-12-21 05:28:03.619',1),
(6,'Graft','2020-05-01',0,'2026-12-21 05:28:03.812',1),
(7,'Harvest','2999-09-01',0,'2026-12-21 05:28:03.862',1),
(8,'Rest',NULL,0,'2026-12-21 05:28:03.883',1),
(9,'Sow','2021-03-01',1,'2026-12-21 05:28:03.983',1),
(10,'Weed',NULL,0,'2026-12-21 05:28:03.938',1);
CREATE TABLE `Office` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `name` varchar(32) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Office_name_key` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Office` VALUES
(1,'Lisbon'),
(2,'上海');
CREATE TABLE `Post` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `slug` varchar(50) NOT NULL,
  `title` varchar(100) NOT NULL,
  `content` longtext NOT NULL,
  `published` tinyint(1) NOT NULL DEFAULT 0,
  `price` decimal(6,2) NOT NULL DEFAULT 0.00,
  `views` bigint(20) NOT NULL DEFAULT 0,
  `meta` longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin DEFAULT NULL CHECK (json_valid(`meta`)),
  `publishedAt` datetime(3) DEFAULT NULL,
  `authorId` int(11) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Post_slug_key` (`slug`),
  UNIQUE KEY `Post_authorId_title_key` (`authorId`,`title`),
  CONSTRAINT `Post_authorId_fkey` FOREIGN KEY (`authorId`) REFERENCES `User` (`id`) ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Post` VALUES
(1,'growing-ash','Growing ash from seed','Sow in autumn, and wait.',1,4.50,0,NULL,'2025-01-15 09:00:00.000',1),
(2,'growing-birch','Growing birch from seed','Sow in autumn, and wait.',1,9.00,0,NULL,'2025-02-15 09:00:00.000',2),
(3,'growing-cedar','Growing cedar from seed','Sow in autumn, and wait.',1,13.50,0,NULL,'2025-03-15 09:00:00.000',3),
(4,'growing-elm','Growing elm from seed','Sow in autumn, and wait.',0,18.00,0,NULL,NULL,4),
(5,'every-column','Every \"column\" 树','It\'s all here.',1,1234.56,9007199254740993,'{\"a\":[1,null,\"b\"]}','2025-06-01 12:30:15.123',5),
(6,'unfinished','Unfinished','',0,0.00,0,NULL,NULL,1);
CREATE TABLE `Role` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `title` varchar(32) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `Role_title_key` (`title`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Role` VALUES
(1,'Author'),
(2,'Editor');
CREATE TABLE `Task` (
  `noteId` int(11) NOT NULL,
  `number` int(11) NOT NULL,
  `text` varchar(200) NOT NULL,
  `done` tinyint(1) NOT NULL DEFAULT 0,
  PRIMARY KEY (`noteId`,`number`),
  CONSTRAINT `Task_noteId_fkey` FOREIGN KEY (`noteId`) REFERENCES `Note` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `Task` VALUES
(1,1,'Prune',0),
(1,2,'Mulch',0),
(2,1,'Prune',0),
(2,2,'Mulch',0),
(3,1,'Prune',0),
(3,2,'Mulch',0),
(4,1,'Prune',0),
(4,2,'Mulch',0),
(5,1,'Water early',0),
(6,1,'Graft early',0),
(7,1,'Harvest early',0),
(8,1,'Rest early',1),
(9,1,'Sow early',0),
(10,1,'Weed early',1);
CREATE TABLE `User` (
  `id` int(11) NOT NULL AUTO_INCREMENT,
  `username` varchar(32) NOT NULL,
  `password` varchar(200) NOT NULL,
  `email` varchar(254) DEFAULT NULL,
  `level` int(11) NOT NULL DEFAULT 1,
  `age` int(11) NOT NULL DEFAULT 18,
  `bornOn` date DEFAULT NULL,
  `avatar` varchar(191) DEFAULT NULL,
  `departmentId` int(11) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `User_username_key` (`username`),
  KEY `User_departmentId_idx` (`departmentId`),
  CONSTRAINT `User_departmentId_fkey` FOREIGN KEY (`departmentId`) REFERENCES `Department` (`id`) ON DELETE SET NULL ON UPDATE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `User` VALUES
(1,'ash','scrypt$ecd160b3d192294d6763cd2de20a5d34$2ba11b4d1de469e3d29fb370c079b23bb7c893771a52f63b5ff85c567b642ebd','ash@example.com',2,34,NULL,'ef1188d4-5e2d-4e17-abae-2d81695e966f.png',1),
(2,'birch','scrypt$65e2f0e2e5c821cdd85d5212bc0e7231$401b1fe5bd259f4c5155ed97af7aed57a1c388954cb50a0eb3edf7cda67a3329','birch@example.com',1,21,NULL,NULL,2),
(3,'cedar','scrypt$bd3a88dc31ff140728b2649e641efdef$68fcb350ba823a187026e9b487e05021e42d07767d5ccf7b4271dc91c2524c66','cedar@example.com',3,58,'1968-12-31',NULL,NULL),
(4,'elm','scrypt$c764cf4695045503d4e3505abd78ba79$fc5d41fbd381661c2458ca21b4baafb0b32c9f19cef4b3ee9b296c20c8182c92','elm@example.com',1,27,NULL,NULL,1),
(5,'fir','scrypt$e630bff96dbcdeb2ed58db53897454ed$712f22b96a04a853cac2bd86fea178204fbe3a995673ba8d7ffec6b385bc49a5','fir@example.com',1,18,'2000-02-29',NULL,2);
CREATE TABLE `_RoleToUser` (
  `A` int(11) NOT NULL,
  `B` int(11) NOT NULL,
  PRIMARY KEY (`A`,`B`),
  KEY `_RoleToUser_B_index` (`B`),
  CONSTRAINT `_RoleToUser_A_fkey` FOREIGN KEY (`A`) REFERENCES `Role` (`id`) ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT `_RoleToUser_B_fkey` FOREIGN KEY (`B`) REFERENCES `User` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;
INSERT INTO `_RoleToUser` VALUES
(1,1),
(1,2),
(2,1),
(2,5);
CREATE TABLE `applied_migrations` (
  `name` varchar(100) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_general_ci;
INSERT INTO `applied_migrations` VALUES
('0001_init');
