<?php
// Rows as they arrive, which takes a setting for MariaDB and a cursor for PostgreSQL.
function rows(string $sql): Generator
{
    $database = new PDO(getenv('DSN'), getenv('DBUSER') ?: null, getenv('DBPASSWORD') ?: null);
    $system = $database->getAttribute(PDO::ATTR_DRIVER_NAME);
    if ($system === 'pgsql') {
        $database->exec("begin; declare items cursor for $sql");
        while ($batch = $database->query('fetch 5000 from items')->fetchAll(PDO::FETCH_ASSOC)) {
            yield from $batch;
        }
        return;
    }
    if ($system === 'mysql') {
        $database->setAttribute(PDO::MYSQL_ATTR_USE_BUFFERED_QUERY, false);
    }
    yield from $database->query($sql, PDO::FETCH_ASSOC);
}
