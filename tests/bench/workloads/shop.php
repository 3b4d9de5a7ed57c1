<?php ob_start();
function main() {
  $names = ['Café crème', 'Käsespätzle & Röstzwiebeln', 'Piña colada', 'Smørrebrød', 'Žlutý čaj "Jaro"'];
  $kinds = ['Épicerie fine', 'Getränke', 'Thé & café'];
  $items = [];
  for ($i = 0; $i < 1000; $i++)
    $items[] = ['id' => $i, 'name' => $names[$i % 5] . " № $i", 'kind' => $kinds[$i % 3], 'picture' => "item-$i.jpg",
                'price' => ($i * 37 % 10000) / 100.0, 'weight' => ($i % 40) / 8.0,
                'note' => 'Préparé à la main, livré en ' . $i % 7 . ' jours – qualité supérieure'];
  for ($pass = 1; $pass <= 100; $pass++) foreach ($items as $item) {
?><li><a href="/item/<?= $item['id'] ?>?name=<?= rawurlencode($item['name']) ?>&amp;kind=<?= rawurlencode($item['kind']) ?>" title="<?= htmlspecialchars($item['name']) ?>"><img src="/pictures/<?= htmlspecialchars($item['picture']) ?>" alt=""><?= htmlspecialchars($item['name'], ENT_NOQUOTES) ?></a>
<p><?= htmlspecialchars($item['note'], ENT_NOQUOTES) ?></p><code><?= sprintf('%06d', $item['id']) ?></code> <?= sprintf('%.3f', $item['weight']) ?> kg <b><?= sprintf('%.2f', $item['price']) ?> €</b></li>
<?php }
}
main();
