# SPDX-License-Identifier: GPL-3.0-or-later
# Finds the Python that GNU Radio was built for, which need not be the first on PATH, and where to
# install modules for it. Include this after GNU Radio's own package, which names that Python.
execute_process(COMMAND ${PYTHON_EXECUTABLE} -c "import gnuradio.gr" RESULT_VARIABLE failed
                OUTPUT_QUIET ERROR_QUIET)
if(failed)
    message(FATAL_ERROR "${PYTHON_EXECUTABLE} cannot import gnuradio; install the gnuradio package")
endif()
execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c
        "import sys, sysconfig as s; print('%d.%d' % sys.version_info[:2], s.get_path('include'), \
s.get_config_var('EXT_SUFFIX'), sep=';', end='')"
    OUTPUT_VARIABLE facts)
list(POP_FRONT facts PYTHON_SHORT_VERSION PYTHON_HEADERS PYTHON_MODULE_SUFFIX)

# The headers alone, since pybind11's CMake package would look for a Python of its own.
find_path(PYBIND11_HEADERS pybind11/pybind11.h REQUIRED)
