CREATE TABLE `Webcounter` (
  `name` varchar(700) NOT NULL,
  `hits` int(11) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `Webcounter` VALUES
('home',2);
CREATE TABLE `heitml_sessions` (
  `id` varchar(32) NOT NULL,
  `record` longtext NOT NULL,
  `revision` int(11) NOT NULL,
  `expires` bigint(20) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `heitml_sessions_expires` (`expires`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `heitml_sessions` VALUES
('50fc536570eb5faa08edb6c9990ea2dd','SEVJUwEABAAIAAgABAEGdmFsdWVzCAEDYm94CAACAAgAEAAAAAIAA/////8PAASamZmZmZm5PwAEAAAAwAta5kEABQLDqQAFAv8AAQRqc29uCAEDQm94A0JveAIBBHNlbGYJBAAEAAUIcGFnZS5oZWkACAABAQY8cGFnZT4EUGFnZQIBBWNvdW50AwZT2Q2eTsJ6MA==',0,99999999999);
