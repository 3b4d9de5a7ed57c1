<?php
function main() {
  $total = 0;
  for ($pass = 1; $pass <= 30; $pass++) {
    $queue = new SplQueue;
    for ($i = 1; $i <= 60000; $i++) $queue[] = $i;
    while (count($queue) > 0) $total = ($total + $queue->dequeue()) % 1000003;
  }
  echo $total, "\n";
}
main();
