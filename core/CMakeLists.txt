file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)

add_library(heitml_core STATIC ${sources})
# The folders only sort the files by subject: an include names a file without its folder.
heitml_embed(heitml_core libraryFiles library FLAT *.hei)
heitml_embed(heitml_core habitPages ../docs habits.md)
add_library(heitml::core ALIAS heitml_core)
heitml_warn(heitml_core)
target_compile_features(heitml_core PUBLIC cxx_std_20)
target_include_directories(heitml_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> PRIVATE .)
target_link_libraries(heitml_core PRIVATE heitml::brotli heitml::crypt heitml::idn2 heitml::md4c heitml::zlib heitml::zstd)
target_link_libraries(heitml_core PRIVATE heitml::abseil heitml::curl heitml::decimal heitml::mariadb
                                          heitml::pcre2 heitml::postgres heitml::rapidjson heitml::sodium
                                          heitml::sqlite heitml::utf8proc ${CMAKE_DL_LIBS})

# CLDR's formats are taken from ICU while building, so that no host needs it.
add_executable(heitml-write-locales ../scripts/locales/write_table.cpp)
set_target_properties(heitml-write-locales PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(heitml-write-locales PRIVATE .)
target_compile_options(heitml-write-locales PRIVATE -O0 -U_FORTIFY_SOURCE -fno-sanitize=all)
target_link_libraries(heitml-write-locales PRIVATE heitml::icu ${CMAKE_DL_LIBS})
set(localeTable ${CMAKE_CURRENT_BINARY_DIR}/locale_table.cpp)
add_custom_command(OUTPUT ${localeTable} COMMAND heitml-write-locales ${localeTable} DEPENDS heitml-write-locales)
target_sources(heitml_core PRIVATE ${localeTable})

# GCC would merge the handlers' jumps into one, which undoes threaded dispatch.
set_source_files_properties(runtime/interpreter/dispatch.cpp PROPERTIES
  COMPILE_OPTIONS "$<$<CXX_COMPILER_ID:GNU>:-fno-gcse;-fno-crossjumping>")
heitml_unite(heitml_core)
