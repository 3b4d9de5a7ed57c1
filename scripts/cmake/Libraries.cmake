# Finds a library and its header, and names the Debian package when one is missing. Gives the target heitml::NAME.
# With HEITML_STATIC the archive is preferred, unless SHARED is given. INLINE marks one whose code is all in its headers.
function(heitml_find name)
  cmake_parse_arguments(PARSE_ARGV 1 given "SHARED;INLINE" "HEADER;PACKAGE" "LIBRARY;SUFFIXES")
  find_path(${name}_HEADERS ${given_HEADER} PATH_SUFFIXES ${given_SUFFIXES})
  set(found "")
  foreach(library IN LISTS given_LIBRARY)
    if(HEITML_STATIC AND NOT given_SHARED)
      find_library(${library}_ARCHIVE NAMES lib${library}.a ${library})
      list(APPEND found ${${library}_ARCHIVE})
    else()
      find_library(${library}_LIBRARY ${library})
      list(APPEND found ${${library}_LIBRARY})
    endif()
  endforeach()
  if(NOT ${name}_HEADERS OR found MATCHES NOTFOUND)
    message(FATAL_ERROR "${name} is missing. On Debian, install ${given_PACKAGE} or run scripts/deps.")
  endif()
  # The licences of the libraries inside the programs ask that their notices go with every copy.
  if((found AND NOT given_SHARED) OR given_INLINE)
    set(HEITML_LINKED_PACKAGES ${HEITML_LINKED_PACKAGES} ${given_PACKAGE} PARENT_SCOPE)
  endif()
  add_library(heitml::${name} INTERFACE IMPORTED)
  target_include_directories(heitml::${name} INTERFACE ${${name}_HEADERS})
  target_link_libraries(heitml::${name} INTERFACE ${found})
endfunction()

# Abseil's time zones are cctz, which Debian has as an archive only in this form.
heitml_find(abseil HEADER absl/time/time.h PACKAGE libabsl-dev LIBRARY absl_time absl_time_zone absl_civil_time
            absl_strings absl_strings_internal absl_int128 absl_throw_delegate absl_base absl_raw_logging_internal
            absl_spinlock_wait)
heitml_find(cgicc HEADER cgicc/Cgicc.h LIBRARY cgicc PACKAGE libcgicc-dev)
# Of its sixteen archives, this one takes values and keeps no global state.
heitml_find(decimal HEADER bid_functions.h LIBRARY bidgcc000 PACKAGE libintelrdfpmath-dev)
heitml_find(fcgi HEADER fcgiapp.h LIBRARY fcgi PACKAGE libfcgi-dev)
heitml_find(gumbo HEADER gumbo.h LIBRARY gumbo PACKAGE libgumbo-dev)
heitml_find(microhttpd HEADER microhttpd.h LIBRARY microhttpd PACKAGE libmicrohttpd-dev SHARED)
heitml_find(pcre2 HEADER pcre2.h LIBRARY pcre2-8 PACKAGE libpcre2-dev)
heitml_find(rapidjson HEADER rapidjson/reader.h PACKAGE rapidjson-dev INLINE)
heitml_find(sodium HEADER sodium.h LIBRARY sodium PACKAGE libsodium-dev)
heitml_find(sqlite HEADER sqlite3.h LIBRARY sqlite3 PACKAGE libsqlite3-dev)
heitml_find(utf8proc HEADER utf8proc.h LIBRARY utf8proc PACKAGE libutf8proc-dev)
# Only the build runs it. The programs get a table of its data, and so carry its notice.
heitml_find(icu HEADER unicode/numberformatter.h LIBRARY icui18n icuuc icudata PACKAGE libicu-dev)
# Headers only: these are loaded on first use.
heitml_find(brotli HEADER brotli/decode.h PACKAGE libbrotli-dev)
heitml_find(crypt HEADER crypt.h PACKAGE libcrypt-dev)
heitml_find(idn2 HEADER idn2.h PACKAGE libidn2-dev)
heitml_find(md4c HEADER md4c-html.h PACKAGE "libmd4c-dev and libmd4c-html0-dev")
heitml_find(zlib HEADER zlib.h PACKAGE zlib1g-dev)
heitml_find(zstd HEADER zstd.h PACKAGE libzstd-dev)
heitml_find(curl HEADER curl/curl.h PACKAGE libcurl4-openssl-dev)
heitml_find(mariadb HEADER mysql.h SUFFIXES mariadb PACKAGE libmariadb-dev)
heitml_find(postgres HEADER libpq-fe.h SUFFIXES postgresql PACKAGE libpq-dev)
