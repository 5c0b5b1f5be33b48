# SPDX-License-Identifier: GPL-3.0-or-later
# The build tree holds an importable package, test_modules/gnuradio/mkpolar, as gr_modtool's do.
set(package ${PROJECT_BINARY_DIR}/test_modules/gnuradio/mkpolar)

add_library(mkpolar-python MODULE
    bindings/blocks.cc bindings/code.cc bindings/decoder.cc bindings/simulation.cc
    bindings/survey.cc bindings/radio.cc bindings/analysis.cc bindings/station.cc bindings/repair.cc)
target_include_directories(mkpolar-python SYSTEM PRIVATE ${PYTHON_HEADERS} ${PYBIND11_HEADERS})
target_include_directories(mkpolar-python PRIVATE ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(mkpolar-python PRIVATE
    gnuradio-mkpolar mkpolar-station mkpolar-modem mkpolar-radio mkpolar-repair)
target_compile_options(mkpolar-python PRIVATE $<$<CONFIG:Release>:-O1>) # glue; it builds sooner
set_target_properties(mkpolar-python PROPERTIES UNITY_BUILD ${MKPOLAR_UNITY} UNITY_BUILD_BATCH_SIZE 3)
export_only(mkpolar-python "PyInit_*")
# The install step swaps this path for a relative one, and the padding leaves it room.
string(REPEAT / 200 padding)
set(build_rpath ${PROJECT_BINARY_DIR}/lib/blocks:${PROJECT_BINARY_DIR}/lib/core${padding})
set_target_properties(mkpolar-python PROPERTIES
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH ${build_rpath}
    OUTPUT_NAME _native PREFIX "" SUFFIX ${PYTHON_MODULE_SUFFIX} LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.py *.pyi py.typed)
foreach(module ${modules})
    get_filename_component(folder ${package}/${module} DIRECTORY)
    file(MAKE_DIRECTORY ${folder})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${package}/${module} SYMBOLIC)
endforeach()

# Where Debian's Python looks depends on the prefix, which CPack and `cmake --install --prefix`
# choose after configuring. So the install step decides, unless GR_PYTHON_DIR was given.
configure_file(${PROJECT_SOURCE_DIR}/cmake/InstallPython.cmake.in InstallPython.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/InstallPython.cmake)
