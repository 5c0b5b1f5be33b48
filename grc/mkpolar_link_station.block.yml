# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_link_station
label: MK Polar Station
category: '[Multi-Kernel Polar]'
flags: [python, cpp]

parameters:
-   id: address
    label: Address
    dtype: int
    default: '1'
-   id: peer
    label: Peer
    dtype: int
    default: '2'
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '4'
-   id: duplex
    label: Duplex
    dtype: string
    default: full
    options: [full, half]
    option_labels: [Full (two frequencies), Half (one frequency)]
-   id: mode
    label: Mode
    dtype: string
    default: auto
    options: [auto, bpsk-1/4, bpsk-1/2, qpsk-1/2, qpsk-3/4, 16qam-1/2, 16qam-3/4, 64qam-2/3, mode]
    option_labels: [Automatic, BPSK 1/4, BPSK 1/2, QPSK 1/2, QPSK 3/4, 16QAM 1/2, 16QAM 3/4, 64QAM 2/3, Variable "mode"]
-   id: bursts_only
    label: Output
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Every sample (channel model), Bursts only (radio)]
-   id: incremental_redundancy
    label: Incremental Redundancy
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: patience
    label: Patience (symbols)
    dtype: int
    default: '2500000'
    hide: part
-   id: give_up
    label: Give Up
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: queue_limit
    label: Queue Limit (symbols)
    dtype: int
    default: '0'
    hide: part
-   id: list_size
    label: List Size
    dtype: int
    default: '8'
    hide: part
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '0.5'
    hide: part
-   id: lead_in
    label: Lead-in (samples)
    dtype: int
    default: '0'
    hide: part

inputs:
-   domain: stream
    dtype: complex
    label: heard
-   domain: message
    id: in
    optional: true

outputs:
-   domain: stream
    dtype: complex
    label: sent
-   domain: message
    id: out
    optional: true
-   domain: message
    id: status
    optional: true
-   domain: message
    id: unacknowledged
    optional: true
-   domain: message
    id: rejected
    optional: true

asserts:
- ${ mode in ('auto', 'bpsk-1/4', 'bpsk-1/2', 'qpsk-1/2', 'qpsk-3/4', '16qam-1/2', '16qam-3/4', '64qam-2/3') }
- ${ 0 <= address <= 65535 and 0 <= peer <= 65535 }
- ${ address != peer }
- ${ 1.5 <= samples_per_symbol <= 10000 }
- ${ patience > 0 and queue_limit >= 0 and lead_in >= 0 }
- ${ 1 <= list_size <= 1024 }
- ${ 0 < amplitude <= 1 }

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.link_station(address=${address}, peer=${peer}, samples_per_symbol=${samples_per_symbol}, duplex=${duplex}, mode=${mode}, incremental_redundancy=${incremental_redundancy}, patience=${patience}, give_up=${give_up}, queue_limit=${queue_limit}, list_size=${list_size}, amplitude=${amplitude}, bursts_only=${bursts_only}, lead_in=${lead_in})
    callbacks:
    - mkpolar.try_setting(self.${id}, 'address', ${address})
    - mkpolar.try_setting(self.${id}, 'peer', ${peer})
    - mkpolar.try_setting(self.${id}, 'samples_per_symbol', ${samples_per_symbol})
    - mkpolar.try_setting(self.${id}, 'duplex', ${duplex})
    - mkpolar.try_setting(self.${id}, 'mode', ${mode})
    - mkpolar.try_setting(self.${id}, 'incremental_redundancy', ${incremental_redundancy})
    - mkpolar.try_setting(self.${id}, 'patience', ${patience})
    - mkpolar.try_setting(self.${id}, 'give_up', ${give_up})
    - mkpolar.try_setting(self.${id}, 'queue_limit', ${queue_limit})
    - mkpolar.try_setting(self.${id}, 'list_size', ${list_size})
    - mkpolar.try_setting(self.${id}, 'amplitude', ${amplitude})
    - mkpolar.try_setting(self.${id}, 'bursts_only', ${bursts_only})
    - mkpolar.try_setting(self.${id}, 'lead_in', ${lead_in})

cpp_templates:
    includes: ['#include <gnuradio/mkpolar/station.h>']
    declarations: mkpolar::link_station::sptr ${id};
    make: |-
        <% from gnuradio.mkpolar._grc import cpp %>\
        this->${id} = ${cpp.create('link_station', address=address, peer=peer, samples_per_symbol=samples_per_symbol, duplex=cpp.string(duplex), mode=cpp.string(mode), incremental_redundancy=cpp.flag(incremental_redundancy), patience=patience, give_up=cpp.flag(give_up), queue_limit=queue_limit, list_size=list_size, amplitude=amplitude, bursts_only=cpp.flag(bursts_only), lead_in=lead_in)};
    packages: [gnuradio-mkpolar]
    link: ['mkpolar::gnuradio-mkpolar']

documentation: |-
    One end of a two-way link with automatic repeat request (ARQ). Each PDU of 0 to 65535 bytes reaches the other station once and in order. The stations acknowledge what they get, send again what was lost, and choose the mode that suits the channel. A station counts time by its input samples, so that input must never stop. No real radio has been tested.

    Address, Peer: this station's number, and the other station's. The other station has the two swapped.
    Duplex: with Full, the stations send at the same time on two frequencies. With Half, they take turns on one frequency. Both stations need the same setting.
    Mode: Automatic chooses the mode from the Es/N0 that the peer reports.
    Output: a channel model needs one sample out for each sample in. MK Polar Radio Sink needs only the bursts. Two stations in one flowgraph form a loop, which needs an MK Polar Loop Delay.
    Incremental Redundancy: after a burst has failed, the station sends further code bits, and not the whole packet again. This is also called hybrid ARQ.
    Patience: how long the peer may fail to answer before it counts as gone.
    Give Up: with Yes, a station whose peer is gone hands its payloads back and falls silent. With No, it keeps trying.
    Queue Limit: with 0, a block that sends PDUs too fast is made to wait. Otherwise a PDU is rejected if the PDUs before it need longer than this to send. For IP, use a fifth of the symbol rate, which is 0.2 s.
    Lead-in: silence before each burst, in which a radio's transmitter comes up. With a radio, try 500e-6 times the sample rate.

    out: the peer's payloads. Metadata does not cross the link.
    status: the link's state and counts. Connect it to the port station of MK Polar Link Statistics.
    unacknowledged: payloads that were given up, because the peer restarted or has gone. Some of them may have arrived.
    rejected: PDUs that are too long, do not hold bytes, or find the queue full. The metadata gives the reason under "error".

file_format: 1
