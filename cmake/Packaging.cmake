# SPDX-License-Identifier: GPL-3.0-or-later
# Installing the libraries, their CMake and pkg-config files, uninstalling, and the Debian package.
include(CMakePackageConfigHelpers)

# Hides every symbol but those that match a linker version script's patterns.
function(export_only target patterns)
    set(script ${CMAKE_CURRENT_BINARY_DIR}/${target}.map)
    file(CONFIGURE OUTPUT ${script} CONTENT "{ global: ${patterns}; local: *; };\n")
    if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
        target_link_options(${target} PRIVATE LINKER:--version-script=${script})
    endif()
endfunction()

# Each library is a CMake package of its own name, so the core's needs no GNU Radio.
function(install_library target)
    set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/${target})
    set(version_file ${CMAKE_CURRENT_BINARY_DIR}/${target}ConfigVersion.cmake)
    set_target_properties(${target} PROPERTIES
        VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} INSTALL_RPATH "$ORIGIN")
    install(TARGETS ${target} EXPORT ${target})
    install(EXPORT ${target} NAMESPACE mkpolar:: FILE ${target}Targets.cmake
            DESTINATION ${package_dir})
    write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)
    install(FILES ${PROJECT_SOURCE_DIR}/cmake/${target}Config.cmake ${version_file}
            DESTINATION ${package_dir})
endfunction()

# Paths are relative to the file, so it holds wherever the prefix ends up.
function(install_pkg_config)
    set(directory ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig)
    file(RELATIVE_PATH include_dir ${directory} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
    configure_file(${PROJECT_SOURCE_DIR}/cmake/mkpolar.pc.in mkpolar.pc @ONLY)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/mkpolar.pc
            DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

if(NOT TARGET uninstall)
    add_custom_target(uninstall ${CMAKE_COMMAND} -DMANIFEST=${CMAKE_BINARY_DIR}/install_manifest.txt
                      -P ${PROJECT_SOURCE_DIR}/cmake/Uninstall.cmake)
endif()

# An install under sudo would leave its list of files to root, and the next install would fail.
install(CODE "
    set(manifest \"${CMAKE_BINARY_DIR}/install_manifest.txt\")
    if(NOT CMAKE_INSTALL_COMPONENT)
        file(TOUCH \"\${manifest}\")
        execute_process(COMMAND chown \"--reference=${CMAKE_BINARY_DIR}\" \"\${manifest}\" ERROR_QUIET)
    endif()")

# A named component gets a list of its own, so packaging leaves the one that uninstall needs.
set(CPACK_INSTALL_CMAKE_PROJECTS "${CMAKE_BINARY_DIR};${PROJECT_NAME};Unspecified;/")
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-mkpolar maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
