<?php
function main() {
  $total = 0;
  for ($pass = 1; $pass <= 100; $pass++) {
    $table = [];
    for ($i = 0; $i <= 9999; $i++) $table['key' . $i] = $i;
    for ($i = 0; $i <= 9998; $i++) unset($table['key' . $i * 7919 % 10000]);
    $total += reset($table);
  }
  echo $total, "\n";
}
main();
