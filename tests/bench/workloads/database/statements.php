<?php
$database = new PDO('sqlite:' . getenv('DATABASE'));
$database->exec('pragma journal_mode=wal');
$database->beginTransaction();
$database->exec('create table items (id integer primary key, name text, stock integer)');
$insert = $database->prepare('insert into items (id, name, stock) values (?, ?, ?)');
for ($id = 1; $id <= 50000; $id++) {
    $insert->execute([$id, "Item $id", $id % 7]);
}
$total = 0;
$query = $database->prepare('select name, stock from items where id = ?');
for ($id = 1; $id <= 50000; $id++) {
    $query->execute([$id]);
    $item = $query->fetch(PDO::FETCH_ASSOC);
    $total += $item['stock'] + strlen($item['name']);
}
$database->rollBack();
echo $total;
