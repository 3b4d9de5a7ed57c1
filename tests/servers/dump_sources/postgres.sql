-- What test_dumps.py gives to PostgreSQL's own client, and then dumps.
create extension citext;
create schema shop;
create type mood as enum ('glad', 'sur; très');
create sequence shop.tickets start 100;
create table people (id serial primary key, name citext not null, note text, photo bytea, mood mood,
    ticket bigint default nextval('shop.tickets'), tags text[], size int generated always as (length(note)) stored);
create table a_visits (id int generated always as identity, person int references people deferrable initially deferred);
create table log (line text);
create table nothing (n int);
insert into people (name, note, photo, mood, tags) values
    ('Zoë', E'one\r\ntwo\r\t', '\x00ff27225c0d0a1ac328e9fe80', 'sur; très', '{"a,b",NULL}'),
    ('O''Neil; --', E'\\.\n\\.\n\\restrict x\n-- migrate:down\n/* $$ ?', '', null, null), ('gone', null, null, null, null);
delete from people where name = 'gone';
insert into a_visits (person) values (1);
insert into log values ('\.'), (''), (null);
insert into log select repeat('é', 100) || n from generate_series(1, 1500) n;
create view names as select id, name || E' é;\r\n' as label from people;
create materialized view counted as select count(*) from people;
create function noted() returns trigger language plpgsql as $$ begin insert into public.log values (new.name); return new; end $$;
create trigger noting after insert on people for each row execute function noted();
create function sign_of(int) returns text begin atomic select 1; select case when $1 < 0 then '-' else '+' end; end;
create procedure fill(n int) language sql as $body$ insert into public.log values ('$$;'); $body$;
create rule twice as on delete to nothing do also (insert into log values ('a'); insert into log values ('b'));
comment on table people is E'it''s\r\nthem';
select lo_from_bytea(4711, '\x00ff0d0a');
