# SPDX-License-Identifier: GPL-3.0-or-later
# All go in one folder, where they replace the files of an earlier install.
file(GLOB_RECURSE definitions CONFIGURE_DEPENDS *.block.yml)
install(FILES ${definitions} DESTINATION ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)
