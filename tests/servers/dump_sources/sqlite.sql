-- What test_dumps.py gives to SQLite's own client, and then dumps.
create table people (id integer primary key autoincrement, name text not null, note text, photo blob, share real,
    size int as (length(name)) stored);
create table a_visits (person int references people on delete cascade, "begin" text, [end;] text);
create table log (line text);
insert into people (name, note, photo, share) values
    ('Zoë', 'one' || char(13, 10) || 'two' || char(13), x'00ff27225c0d0a1ac328e9fe80', 0.1),
    ('O''Neil; -- 😀', cast(x'e9ff80fe' as text), x'', 1e999), ('gone', null, null, null);
delete from people where name = 'gone';
insert into a_visits values (1, '\n' || char(10) || '-- migrate:down', '?');
create index by_name on people (name);
create view names as select id, name || ' é;' as label from people;
create trigger noting after insert on people begin
    insert into log values (case when new.name = '' then 'none;' else new.name end); -- it's noted
    insert into log values ('end;');
end;
analyze;
