# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script with mocks in place of all radios: python3 mock_radios.py SCRIPT [ARGUMENT...]."""
import runpy
import sys

from gnuradio import soapy, uhd

import mock_soapy
import mock_uhd


def install(assign=setattr):
    assign(uhd, "usrp_sink", mock_uhd.Sink)
    assign(uhd, "usrp_source", mock_uhd.source)
    assign(soapy, "sink", mock_soapy.Sink)
    assign(soapy, "source", mock_soapy.source)


if __name__ == "__main__":
    install()
    sys.argv = sys.argv[1:]
    runpy.run_path(sys.argv[0], run_name="__main__")
