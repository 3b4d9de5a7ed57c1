# portable/heitml: the objects of the ordinary program, linked against an old glibc. Symbols get their versions only when
# they are linked, so Debian's archives serve as they are; old_glibc.cpp has the little that they miss. scripts/portable
# installs HEITML_OLD_SYSTEM: that glibc, and a libgcc and libstdc++ that were built for it.
set(sysroot ${HEITML_OLD_SYSTEM}/x86_64-conda-linux-gnu/sysroot)
file(GLOB runtime ${HEITML_OLD_SYSTEM}/lib/gcc/x86_64-conda-linux-gnu/*)
# Packed relocations need the loader of glibc 2.36.
add_library(old_system INTERFACE)
target_link_options(old_system INTERFACE --sysroot=${sysroot} -B${runtime} -B${sysroot}/usr/lib64 -L${runtime}
                    -L${sysroot}/usr/lib64 LINKER:-z,nopack-relative-relocs,-z,defs,--strip-all)
target_link_libraries(old_system INTERFACE dl pthread)

# The MySQL client is a library of its own, which the program carries as bytes: linked into the program, OpenSSL's
# tables would be relocated at the start of every request.
heitml_find(openssl HEADER openssl/ssl.h LIBRARY ssl crypto PACKAGE libssl-dev)
heitml_find(zlibArchive HEADER zlib.h LIBRARY z PACKAGE zlib1g-dev)
find_library(mariadb_ARCHIVE libmariadb.a REQUIRED)
find_file(HEITML_SHA2_PLUGIN caching_sha2_password.so PATHS /usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/libmariadb3/plugin REQUIRED)
find_program(HEITML_PATCHELF patchelf REQUIRED)

# MySQL's log-in is a plug-in that Debian builds only as a shared library. It is told to take OpenSSL's functions from
# our client, which therefore exports just those.
execute_process(COMMAND ${CMAKE_NM} --dynamic --undefined-only ${HEITML_SHA2_PLUGIN} OUTPUT_VARIABLE imports COMMAND_ERROR_IS_FATAL ANY)
string(REGEX MATCHALL "[A-Za-z0-9_]+@OPENSSL_3\\.0\\.0" imports "${imports}")
list(TRANSFORM imports REPLACE "@.*" "")
set(exports ${CMAKE_CURRENT_BINARY_DIR}/mysql-client.map)
file(CONFIGURE OUTPUT ${exports} CONTENT "OPENSSL_3.0.0 { ${imports}; };\nCLIENT { global: mysql_*; mariadb_*; local: *; };\n")
list(TRANSFORM imports PREPEND LINKER:-u,)

add_library(heitml-mysql SHARED portable/old_glibc.cpp)
target_link_options(heitml-mysql PRIVATE ${imports} LINKER:--version-script=${exports},-Bsymbolic)
target_link_libraries(heitml-mysql PRIVATE -Wl,--whole-archive ${mariadb_ARCHIVE} -Wl,--no-whole-archive heitml::openssl heitml::zlibArchive old_system)

set(plugin ${CMAKE_CURRENT_BINARY_DIR}/mysql-log-in.so)
add_custom_command(OUTPUT ${plugin} DEPENDS ${HEITML_SHA2_PLUGIN}
                   COMMAND ${HEITML_PATCHELF} --replace-needed libcrypto.so.3 libheitml-mysql.so --output ${plugin} ${HEITML_SHA2_PLUGIN})

get_target_property(programSources heitml SOURCES)
add_executable(heitml-portable ${programSources} portable/old_glibc.cpp portable/carried_libraries.cpp)
heitml_warn(heitml-portable)
set_source_files_properties(portable/carried_libraries.cpp PROPERTIES
  COMPILE_OPTIONS -Wa,-I${CMAKE_CURRENT_BINARY_DIR},-I/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}
  OBJECT_DEPENDS "${CMAKE_CURRENT_BINARY_DIR}/libheitml-mysql.so;${plugin}")
add_dependencies(heitml-portable heitml-mysql)
foreach(property COMPILE_DEFINITIONS LINK_OPTIONS LINK_DEPENDS)
  set_property(TARGET heitml-portable PROPERTY ${property} $<TARGET_PROPERTY:heitml,${property}>)
endforeach()
target_link_libraries(heitml-portable PRIVATE heitml_frontend heitml::mariadb old_system)
set_target_properties(heitml-portable PROPERTIES OUTPUT_NAME heitml RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/portable)

foreach(package IN LISTS HEITML_LINKED_PACKAGES ITEMS libmariadb-dev libmd4c-dev)
  file(REAL_PATH /usr/share/doc/${package}/copyright notice)
  if(EXISTS ${notice})
    configure_file(${notice} ${PROJECT_BINARY_DIR}/portable/notices/${package} COPYONLY)
  endif()
endforeach()
file(COPY /usr/share/common-licenses/Apache-2.0 /usr/share/common-licenses/GPL-3 /usr/share/common-licenses/LGPL-2.1
     /usr/share/common-licenses/LGPL-3 DESTINATION ${PROJECT_BINARY_DIR}/portable/notices)
