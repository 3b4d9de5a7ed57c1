// The fuzz targets for what pages read from text. targets.cpp lists them.
#pragma once

#include <string_view>

namespace heitml::fuzz {

void readCatalogue(std::string_view input);
void readCsv(std::string_view input);
/// The first line is a time, and the rest a format.
void readTime(std::string_view input);

} // namespace heitml::fuzz
