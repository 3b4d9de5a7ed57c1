// Catch2 3 brings its own main, and ignores this.
#define CATCH_CONFIG_MAIN
#include "catch.hpp"
