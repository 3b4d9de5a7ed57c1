create table if not exists entries (id integer primary key, name text not null, message text not null, written text not null);

-- With autoincrement, no new user gets the id of a deleted one, which a session may still hold.
create table if not exists users (
    id integer primary key autoincrement, name text not null unique collate nocase, hash text not null,
    picture blob, picture_type text);
