# SPDX-License-Identifier: GPL-3.0-or-later
# The erasure code behind tx --repair, which only the Python module holds.
find_path(ISAL_HEADERS isa-l/erasure_code.h)
find_library(ISAL_LIBRARY isal)
if(NOT ISAL_HEADERS OR NOT ISAL_LIBRARY)
    message(FATAL_ERROR "ISA-L is missing; on Debian, install libisal-dev")
endif()
add_library(mkpolar-repair STATIC erasure.c)
target_include_directories(mkpolar-repair PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_include_directories(mkpolar-repair SYSTEM PRIVATE ${ISAL_HEADERS})
target_link_libraries(mkpolar-repair PRIVATE ${ISAL_LIBRARY})
