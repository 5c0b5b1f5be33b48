# SPDX-License-Identifier: GPL-3.0-or-later
# A user's project, which test_install.py builds against the installed packages.
cmake_minimum_required(VERSION 3.18)
project(consumer C CXX)
set(CMAKE_CXX_STANDARD 17)
find_package(gnuradio-mkpolar 1.0 REQUIRED)
add_executable(in_c ../../examples/decode.c)
target_link_libraries(in_c mkpolar::mkpolar)
add_executable(in_cxx blocks.cc)
target_link_libraries(in_cxx mkpolar::gnuradio-mkpolar gnuradio::gnuradio-blocks)
