-- What test_dumps.py gives to MariaDB's own client, and then dumps.
create sequence tickets start with 100;
create table people (id int primary key auto_increment, name varchar(50) not null, note text, photo blob, flags bit(9),
    ticket int default nextval(tickets), old varchar(9) character set latin1, size int as (length(name)) stored);
create table a_visits (person int not null, at timestamp null, foreign key (person) references people (id));
create table log (line text) engine = MyISAM;
insert into people (name, note, photo, flags, old) values
    ('Zoë', concat('one', char(13, 10), 'two', char(13)), x'00ff27225c0d0a1ac328e9fe80', b'110000001', 'Åsa'),
    ('O\'Neil; -- 😀', '*/ \\ ?\nDELIMITER $$\n-- migrate:down', x'', null, null), ('gone', null, null, null, null);
delete from people where name = 'gone';
insert into a_visits values (1, '2026-03-29 01:30:00');
create view names as select id, concat(name, ' é;') as label from people;
create view a_view_of_a_view as select label, nextval(tickets) as ticket from names where id < 0;
create trigger plain before insert on a_visits for each row set new.at = '2026-01-01';
delimiter //
create trigger branching before update on people for each row if new.name = '' then set new.name = 'nö; one'; end if//
create trigger block after insert on people for each row begin insert into log values (new.name); insert into log values ('*/;;'); end//
create function twice(n int) returns int deterministic return 2 * n//
create procedure fill(n int) again: while n > 0 do insert into log values ('ü'); set n = n - 1; end while again//
create event sweep on schedule every 1 day disable do begin delete from log; delete from log; end//
set sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI_QUOTES'//
create function slash() returns text deterministic begin return concat('\', ';'); end//
set sql_mode = default, names latin1//
create trigger western before delete on people for each row insert into log values (_utf8mb4 x'c3a9')//
delimiter ;
set names utf8mb4;
create view doubled as select twice(id) as n from people;
alter database character set utf8mb4 collate utf8mb4_unicode_ci;
