# SPDX-License-Identifier: GPL-3.0-or-later
# The build tree's program. cmake/InstallPython.cmake.in writes the installed one.
set(PACKAGES_FROM_PROGRAM ../test_modules)
configure_file(mkpolar.in ${PROJECT_BINARY_DIR}/bin/mkpolar @ONLY)
file(CREATE_LINK ${PYTHON_EXECUTABLE} ${PROJECT_BINARY_DIR}/bin/python3 SYMBOLIC)
