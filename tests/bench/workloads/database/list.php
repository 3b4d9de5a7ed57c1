<?php
require __DIR__ . '/connect.php';
$query = $database->prepare('select id, name, note, stock from items where id >= ? order by id limit 100');
$query->execute([(int) $_GET['id']]);
?>
<table>
<?php foreach ($query->fetchAll(PDO::FETCH_ASSOC) as $item) { ?>
<tr id="i<?= $item['id'] ?>"><td><?= htmlspecialchars($item['name']) ?></td><td><?= htmlspecialchars($item['note']) ?></td><td><?= $item['stock'] ?></td></tr>
<?php } ?>
</table>
