<?php
function main() {
  $total = 0;
  for ($pass = 1; $pass <= 30; $pass++) {
    $queue = new SplQueue; $table = [];
    for ($i = 1; $i <= 60000; $i++) $queue[] = $i;
    while (count($queue) > 0) $total = ($total + $queue->dequeue()) % 1000003;
    for ($i = 0; $i <= 9999; $i++) $table['key' . $i] = $i;
    for ($i = 0; $i <= 9998; $i++) unset($table['key' . $i * 7919 % 10000]);
    $total += reset($table);
  }
  echo $total, "\n";
}
main();
