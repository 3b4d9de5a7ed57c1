<?php
require __DIR__ . '/rows.php';
ob_start(null, 65536);
$output = fopen('php://output', 'w');
foreach (rows('select id, name, note, stock from items order by id') as $row) {
    fputcsv($output, $row);
}
