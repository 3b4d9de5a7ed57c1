# What `cmake --install` puts under a prefix, and what `cpack` puts into the Debian package.
include(CMakePackageConfigHelpers)

set(packaging ${PROJECT_SOURCE_DIR}/scripts/package)

install(TARGETS heitml heitml-serve COMPONENT programs)
install(FILES docs/heitml.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT programs)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT programs PATTERN heitml.1 EXCLUDE)
install(DIRECTORY scripts/editors DESTINATION ${CMAKE_INSTALL_DATADIR}/heitml COMPONENT programs
        PATTERN node_modules EXCLUDE PATTERN .gitignore EXCLUDE)

# find_package(heitml). The core is an archive, so its users must link the libraries that it was built against.
set(packageDirectory ${CMAKE_INSTALL_LIBDIR}/cmake/heitml)
set(dependencies "")
get_target_property(targets heitml_core LINK_LIBRARIES)
list(FILTER targets INCLUDE REGEX "^heitml::")
foreach(target IN LISTS targets)
  get_target_property(library ${target} INTERFACE_LINK_LIBRARIES)
  if(NOT library)
    set(library "")
  endif()
  string(APPEND dependencies "heitml_import(${target} \"${library}\")\n")
endforeach()
configure_file(${packaging}/heitmlConfig.cmake.in heitmlConfig.cmake @ONLY)
write_basic_package_version_file(heitmlConfigVersion.cmake COMPATIBILITY SameMajorVersion)
set_target_properties(heitml_core PROPERTIES EXPORT_NAME core)
install(TARGETS heitml_core EXPORT heitmlTargets COMPONENT embedding INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY core/include/heitml TYPE INCLUDE COMPONENT embedding)
install(EXPORT heitmlTargets NAMESPACE heitml:: DESTINATION ${packageDirectory} COMPONENT embedding)
install(FILES ${PROJECT_BINARY_DIR}/heitmlConfig.cmake ${PROJECT_BINARY_DIR}/heitmlConfigVersion.cmake
        DESTINATION ${packageDirectory} COMPONENT embedding)

# The servers' files name the program by its full path, which is known only when `--prefix` is.
configure_file(${packaging}/InstallServerFiles.cmake.in InstallServerFiles.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/InstallServerFiles.cmake COMPONENT servers)

# The package has them as they are, and also where Debian's servers look.
set(debian COMPONENT debian EXCLUDE_FROM_ALL)
set(apacheFiles heitml.conf heitml.load heitml-fastcgi.conf heitml-fastcgi.load)
set(nginxFiles heitml.conf heitml-fastcgi.conf heitml-routes.conf)
set(conffiles "")
foreach(name IN LISTS apacheFiles)
  install(FILES apache-conf/${name} DESTINATION /etc/apache2/mods-available ${debian})
  string(APPEND conffiles "/etc/apache2/mods-available/${name}\n")
endforeach()
foreach(name IN LISTS nginxFiles)
  install(FILES nginx-conf/${name} DESTINATION /etc/nginx/snippets ${debian})
  string(APPEND conffiles "/etc/nginx/snippets/${name}\n")
endforeach()
file(WRITE ${PROJECT_BINARY_DIR}/conffiles "${conffiles}")
install(DIRECTORY apache-conf nginx-conf DESTINATION ${CMAKE_INSTALL_DATADIR}/heitml ${debian})
install(FILES ${packaging}/heitml.service ${packaging}/heitml.socket ${packaging}/heitml-work@.service
        DESTINATION lib/systemd/system ${debian})
install(DIRECTORY DESTINATION /var/lib/heitml ${debian})
foreach(package IN LISTS HEITML_LINKED_PACKAGES)
  file(REAL_PATH /usr/share/doc/${package}/copyright notice)
  install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices RENAME ${package} OPTIONAL ${debian})
endforeach()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The heitml project")
  set(CPACK_PACKAGE_DESCRIPTION
      "Runs pages that mix HTML with user-defined tags, classes, forms, sessions\nand SQL, under Apache or nginx.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_COMPONENTS_ALL programs embedding debian)
  set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
  set(CPACK_DEB_COMPONENT_INSTALL ON)
  set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
      OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION web)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libmd4c-html0, tzdata")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "apache2 | nginx, fcgiwrap, libcurl4, libidn2-0, libmariadb3, libpq5")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/conffiles ${packaging}/debian/postinst
      ${packaging}/debian/prerm ${packaging}/debian/postrm)
  include(CPack)
endif()
