# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.18)
project(gr-mkpolar VERSION 1.1.0 LANGUAGES C DESCRIPTION "Multi-kernel polar codes for GNU Radio")

option(MKPOLAR_CORE_ONLY "Build only the C library, without GNU Radio" OFF)
option(MKPOLAR_KEEP_MODEM "With MKPOLAR_CORE_ONLY, still build the modem for its tests" OFF)
option(MKPOLAR_PORTABLE_ONLY "Leave out the vector instruction sets" OFF)
option(MKPOLAR_TESTS "Build the tests, and turn assertions on" OFF)
option(MKPOLAR_UNITY "Compile several C++ files at once, which reads their headers once" ON)
option(MKPOLAR_FUZZ "Link the libFuzzer targets, for scripts/fuzz" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
list(PREPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/cmake)
include(GNUInstallDirs)
include(Packaging)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra)
if(MKPOLAR_TESTS OR MKPOLAR_FUZZ)
    add_compile_definitions(MKPOLAR_ASSERTIONS)
endif()
find_package(Threads REQUIRED)

add_subdirectory(lib/core)
install(FILES README.md CONTRIBUTING.md LICENSE TYPE DOC)

if(NOT MKPOLAR_CORE_ONLY)
    enable_language(CXX)
    set(CMAKE_CXX_STANDARD 17)
    set(CMAKE_CXX_VISIBILITY_PRESET hidden)
    set(ENABLE_TESTING OFF)
    set(GR_PYTHON_DIR_GIVEN ${GR_PYTHON_DIR}) # before GNU Radio's package makes one up
    set(CMAKE_POLICY_DEFAULT_CMP0148 OLD) # GNU Radio finds Python by modules that CMake has retired
    set(CMAKE_POLICY_DEFAULT_CMP0167 NEW) # and Boost has a package of its own
    find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft)
    set(oldest_gnuradio 3.10.5)
    if(Gnuradio_VERSION VERSION_LESS oldest_gnuradio)
        message(FATAL_ERROR "GNU Radio is ${Gnuradio_VERSION}, and gr-mkpolar needs ${oldest_gnuradio} "
                "or later. -DMKPOLAR_CORE_ONLY=ON builds the C library without GNU Radio.")
    endif()
endif()

if(MKPOLAR_FUZZ OR MKPOLAR_KEEP_MODEM OR NOT MKPOLAR_CORE_ONLY)
    add_subdirectory(lib/modem)
    add_subdirectory(lib/station)
endif()

if(MKPOLAR_CORE_ONLY)
    set(CPACK_PACKAGE_NAME libmkpolar)
    set(CPACK_DEBIAN_PACKAGE_CONFLICTS gr-mkpolar)
else()
    include(GnuradioPython)
    add_subdirectory(lib/blocks)
    add_subdirectory(lib/radio)
    add_subdirectory(lib/repair)
    add_subdirectory(python/mkpolar)
    add_subdirectory(apps)
    add_subdirectory(grc)
    add_subdirectory(docs/studies)
    install(DIRECTORY docs TYPE DOC PATTERN __pycache__ EXCLUDE)
    # GRC writes its Python beside the flowgraphs, and that is not ours to install.
    install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/mkpolar
            FILES_MATCHING REGEX "\\.(grc|c)$|/product_code\\.py$" PATTERN __pycache__ EXCLUDE)
    install(FILES MANIFEST.yml RENAME MANIFEST-${PROJECT_VERSION}.yml
            DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/manifests/mkpolar)
    set(python "python3 (>= ${PYTHON_SHORT_VERSION}), python3 (<< ${PYTHON_SHORT_VERSION}.999)")
    set(CPACK_DEBIAN_PACKAGE_DEPENDS
        "gnuradio (>= ${Gnuradio_VERSION}), ${python}, python3-numpy, python3-matplotlib, python3-tqdm, python3-soundfile, gir1.2-gtk-3.0")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3-mpi4py, openmpi-bin, uhd-host, soapysdr-module-all, gnuradio-dev")
endif()

if(MKPOLAR_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
include(CPack)
