// The whole public API: fill a Request, hand it to Engine::render, send the Response.
#pragma once

#include "heitml/config.hpp"
#include "heitml/data.hpp"
#include "heitml/engine.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"
