<?php
require __DIR__ . '/connect.php';
$query = $database->prepare('select id, name, stock from items where id = ?');
$query->execute([(int) $_GET['id']]);
header('Content-Type: application/json');
echo json_encode($query->fetch(PDO::FETCH_ASSOC), JSON_HEX_AMP);
