<?php
function main() {
  $rows = [];
  for ($i = 1; $i <= 1000; $i++)
    $rows[] = ["id" => $i, "name" => "Customer $i", "email" => "user$i@example.org", "city" => "Zürich", "balance" => $i * 0.25 + 0.125,
               "active" => $i % 3 == 0, "tags" => ["new", "retail"], "note" => "Says \"ring twice\" and leave it at the door"];
  $text = json_encode($rows, JSON_UNESCAPED_UNICODE); $total = 0;
  for ($pass = 1; $pass <= 200; $pass++) $total += json_decode($text, true)[$pass]["id"];
  echo $total, "\n";
}
main();
