<?php
function main() {
  $inside = 0; $area = 0.0;
  for ($row = 0; $row <= 299; $row++)
    for ($column = 0; $column <= 299; $column++) {
      $cr = $column / 100.0 - 2; $ci = $row * 0.01 - 1.5; $x = 0.0; $y = 0.0; $n = 0;
      while ($n < 200 && $x * $x + $y * $y <= 4.0) {
        $t = $x * $x - $y * $y + $cr; $y = 2 * $x * $y + $ci; $x = $t; $n++;
      }
      if ($n == 200) $inside++;
    }
  for ($i = 1; $i <= 3000000; $i++) { $x = ($i - 0.5) / 3000000; $area += 4.0 / (1.0 + $x * $x); }
  echo $inside, ' ', (int) $area, "\n";
}
main();
