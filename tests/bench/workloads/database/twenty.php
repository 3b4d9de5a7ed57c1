<?php
require __DIR__ . '/connect.php';
$query = $database->prepare('select name, stock from items where id = ?');
for ($step = 1; $step <= 20; $step++) {
    $query->execute([(int) $_GET['id'] + 37 * $step]);
    $item = $query->fetch(PDO::FETCH_ASSOC);
?>
<li><?= htmlspecialchars($item['name']) ?>: <?= $item['stock'] ?></li>
<?php } ?>
