# Compiler and linker flags for every target, and heitml_warn() for the product's own.
include(CheckLinkerFlag)
include(CheckPIESupported)

# With paths that count from the checkout, a second one reuses the first one's objects.
find_program(HEITML_CCACHE ccache)
if(HEITML_CCACHE AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${HEITML_CCACHE})
endif()

check_pie_supported()
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
add_compile_options(-fstack-protector-strong -fstack-clash-protection -ffunction-sections -fdata-sections)
add_link_options(LINKER:-z,relro,-z,now,--gc-sections,--as-needed)

if(HEITML_SANITIZE)
  set(HEITML_STATIC OFF)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
else()
  add_compile_options("$<$<NOT:$<CONFIG:Debug>>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
endif()

# Fewer relocations to read at each start.
check_linker_flag(CXX LINKER:-z,pack-relative-relocs,--fatal-warnings HEITML_HAS_PACKED_RELOCATIONS)
if(HEITML_HAS_PACKED_RELOCATIONS)
  add_link_options(LINKER:-z,pack-relative-relocs)
endif()
if(HEITML_STATIC)
  add_link_options(-static-libstdc++ -static-libgcc)
endif()

function(heitml_warn target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion $<$<BOOL:${HEITML_STRICT}>:-Werror>)
  # GCC 12 reports overlapping copies inside std::string when a short literal is assigned.
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(${target} PRIVATE -Wno-restrict)
  endif()
endfunction()
