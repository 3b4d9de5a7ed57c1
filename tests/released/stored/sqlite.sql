BEGIN TRANSACTION;
CREATE TABLE Webcounter (name varchar(700) primary key, hits integer not null);
INSERT INTO "Webcounter" VALUES('home',2);
CREATE TABLE heitml_sessions (id varchar(32) primary key, record text not null, revision integer not null, expires bigint not null);
INSERT INTO "heitml_sessions" VALUES('SESSION_ID','SEVJUwEABAAIAAgABAEGdmFsdWVzCAEDYm94CAACAAgAEAAAAAIAA/////8PAASamZmZmZm5PwAEAAAAwAta5kEABQLDqQAFAv8AAQRqc29uCAEDQm94A0JveAIBBHNlbGYJBAAEAAUIcGFnZS5oZWkACAABAQY8cGFnZT4EUGFnZQIBBWNvdW50AwZT2Q2eTsJ6MA==',0,99999999999);
CREATE INDEX heitml_sessions_expires on heitml_sessions (expires);
COMMIT;
