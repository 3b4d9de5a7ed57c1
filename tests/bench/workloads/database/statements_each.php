<?php
// As statements.php, but each statement is prepared where it is used, as a page's are.
$database = new PDO('sqlite:' . getenv('DATABASE'));
$database->exec('pragma journal_mode=wal');
$database->beginTransaction();
$database->exec('create table items (id integer primary key, name text, stock integer)');
for ($id = 1; $id <= 50000; $id++) {
    $database->prepare('insert into items (id, name, stock) values (?, ?, ?)')->execute([$id, "Item $id", $id % 7]);
}
$total = 0;
for ($id = 1; $id <= 50000; $id++) {
    $query = $database->prepare('select name, stock from items where id = ?');
    $query->execute([$id]);
    $item = $query->fetch(PDO::FETCH_ASSOC);
    $total += $item['stock'] + strlen($item['name']);
}
$database->rollBack();
echo $total;
