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
    A panel that shows how a link is doing. It counts the packets that were sent, received and damaged, and gives the throughput. It names the likeliest cause of the latest damage. For the latest burst, it shows the mode, Es/N0, carrier frequency offset, delay spread and interference. The offset is a share of the symbol rate.

    sent: connect the PDUs that go to the transmitter.
    received: connect the port out of MK Polar Burst Receiver or MK Polar PDU Decoder.
    damaged: connect the port damaged of that block.
    station: connect the port status of MK Polar Station. The panel then shows that station instead: the state of its peer, its payloads, its throughput, its mode and its retransmissions.
    Any port may be left unconnected.

file_format: 1
