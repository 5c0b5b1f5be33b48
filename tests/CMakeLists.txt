# SPDX-License-Identifier: GPL-3.0-or-later
add_subdirectory(core)
if(TARGET mkpolar-modem)
    add_subdirectory(fuzz)
    add_subdirectory(modem)
    add_subdirectory(station)
endif()

if(NOT CMAKE_CROSSCOMPILING)
    enable_language(CXX)
    set(CMAKE_CXX_STANDARD 17)
    add_executable(test_thread_team blocks/thread_team.cc)
    target_include_directories(test_thread_team PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    target_link_libraries(test_thread_team PRIVATE Threads::Threads)
    add_test(NAME thread_team COMMAND test_thread_team)
endif()

if(TARGET mkpolar-radio)
    add_subdirectory(radio)
endif()

# test_install.py builds these against an install. They stand here for clang-tidy.
if(TARGET gnuradio-mkpolar)
    add_library(consumer OBJECT EXCLUDE_FROM_ALL consumer/blocks.cc ../examples/decode.c)
    target_link_libraries(consumer PRIVATE gnuradio-mkpolar)
endif()
