<?php
function main() {
  $methods = explode(' ', 'GET POST PUT'); $bytes = 0; $length = 0; $errors = 0;
  for ($i = 1; $i <= 200000; $i++) {
    $line = '10.0.' . $i % 256 . '.7 ' . $methods[$i % 3] . ' /shop/item-' . $i . '.html?page=' . $i % 9 . ' ' . (200 + $i % 4 * 100) . ' ' . $i % 5000;
    preg_match('/^([\d.]+) (\w+) (\S+) (\d+) (\d+)$/', $line, $found);
    $bytes += (int)$found[5];
    if (preg_match('/ [45]00 /', $line)) $errors++;
    $words = explode(' ', $line);
    $path = str_replace('.html', '', str_replace('/', ' > ', $words[2]));
    $masked = preg_replace('/(\d+)\.(\d+)/', '$2:$1', $words[0]);
    $parts = preg_split('/[-?=]/', $path);
    $length += strlen(implode(';', $words)) + strlen(implode(', ', $parts)) + strlen($masked);
  }
  echo $bytes, ' ', $errors, ' ', $length, "\n";
}
main();
