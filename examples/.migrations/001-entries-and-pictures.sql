create table if not exists entries (id integer primary key, name text not null, message text not null, written text not null);

create table pictures (user_id integer primary key references heitml_users on delete cascade, bytes blob not null, type text not null);
