<?php
require __DIR__ . '/connect.php';
$query = $database->prepare('select name, note, stock from items where id = ?');
$query->execute([(int) $_GET['id']]);
$item = $query->fetch(PDO::FETCH_ASSOC);
?>
<h1><?= htmlspecialchars($item['name']) ?></h1><p><?= htmlspecialchars($item['note']) ?>: <?= $item['stock'] ?></p>
