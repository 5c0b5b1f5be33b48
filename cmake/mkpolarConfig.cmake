# SPDX-License-Identifier: GPL-3.0-or-later
# Defines mkpolar::mkpolar, the C library.
include(${CMAKE_CURRENT_LIST_DIR}/mkpolarTargets.cmake)
