-- Applied once, when the database is first used. To change the tables later, add a file 002-….sql.
create table users (
    id integer primary key,
    email text not null unique,
    password text not null
);

create table notes (
    id integer primary key,
    owner integer not null references users on delete cascade,
    body text not null,
    written integer not null
);

create index notes_by_owner on notes (owner, id);
