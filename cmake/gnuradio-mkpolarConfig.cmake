# SPDX-License-Identifier: GPL-3.0-or-later
# Defines mkpolar::gnuradio-mkpolar, the C++ blocks.
include(CMakeFindDependencyMacro)
find_dependency(mkpolar HINTS ${CMAKE_CURRENT_LIST_DIR}/../mkpolar)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec)
include(${CMAKE_CURRENT_LIST_DIR}/gnuradio-mkpolarTargets.cmake)
