create table heitml_migrations (number bigint primary key, format integer not null, name varchar(255) not null, checksum varchar(32) not null, statements_done integer, applied bigint not null);
insert into heitml_migrations values (1, 1, '1-first.sql', '30b925537dc53029d4ecdf1773451ab0', null, 1797832800);
