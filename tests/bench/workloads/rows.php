<?php
$database = new PDO('sqlite:' . __DIR__ . '/../data/site.db', null, null, [PDO::ATTR_PERSISTENT => true]);
?>
<!DOCTYPE html>
<title>Stock</title>
<table>
<?php foreach ($database->query('select id, name, note, price from items order by name', PDO::FETCH_ASSOC) as $item) { ?>
<tr id="i<?= $item['id'] ?>"><td><?= htmlspecialchars($item['name'], ENT_NOQUOTES) ?></td><td><?= htmlspecialchars($item['note'], ENT_NOQUOTES) ?></td><td><?= sprintf('%.2f', $item['price']) ?></td></tr>
<?php } ?>
</table>
