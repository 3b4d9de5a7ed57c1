INSERT INTO `heitml_migrations` VALUES (2,1,'2-more.sql','8b9fb61d33a727affd95d5a39ce5baf0',5,1798155893);
