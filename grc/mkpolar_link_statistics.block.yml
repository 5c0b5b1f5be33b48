# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_link_statistics
label: MK Polar Link Statistics
category: '[Multi-Kernel Polar]'
flags: [python, need_qt_gui]

parameters:
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   domain: message
    id: sent
    optional: true
-   domain: message
    id: received
    optional: true
-   domain: message
    id: damaged
    optional: true
-   domain: message
    id: station
    optional: true

templates:
    imports: from gnuradio import mkpolar
    make: |-
        <% win = 'self._%s_win' % id %>\
        mkpolar.link_statistics()
        ${win} = self.${id}.widget()
        ${gui_hint() % win}

documentation: |-
    Shows how a link is doing: packets sent, received and damaged, the likeliest cause of the last damage, and the throughput. Of the latest burst it shows the mode, Es/N0, carrier offset as a share of the symbol rate, delay spread and interference.

    sent: the PDUs that go to the transmitter.
    received, damaged: the ports out and damaged of MK Polar Burst Receiver or PDU Decoder.
    station: the port status of MK Polar Station. The panel then shows that station in place of the rest: its peer, its payloads, the throughput that is acknowledged, its mode and its retries.
    Any port may be left open.

file_format: 1
