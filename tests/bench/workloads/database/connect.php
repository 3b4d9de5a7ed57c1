<?php
require __DIR__ . '/address.php';
$database = new PDO(DSN, USER, PASSWORD, [PDO::ATTR_PERSISTENT => true, PDO::ATTR_EMULATE_PREPARES => true]);
