<?php
require __DIR__ . '/rows.php';
$total = 0;
foreach (rows('select id, name, note, stock from items order by id') as $row) {
    $total += $row['stock'];
}
echo $total, "\n";
