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
    options: [auto, bpsk-1/4, bpsk-1/2, qpsk-1/2, qpsk-3/4, 16qam-1/2, 16qam-3/4, 64qam-2/3]
    option_labels: [Automatic, BPSK 1/4, BPSK 1/2, QPSK 1/2, QPSK 3/4, 16QAM 1/2, 16QAM 3/4, 64QAM 2/3]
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
    One end of a two-way link. Each PDU of 0 to 65535 bytes reaches the other station once and in order. The stations acknowledge what they get, send again what was lost, and choose the mode that suits the channel. Its only clock is its input, which must therefore never stop. Untested with real radios.

    Address, Peer: this station's number and the other's. The other station has them swapped.
    Duplex: with Full, the stations send at the same time on two frequencies. With Half, they take turns on one. Both need the same.
    Mode: Automatic follows the Es/N0 that the peer reports.
    Output: a channel model needs a sample out for each sample in. MK Polar Radio Sink needs only the bursts. Two stations in one flowgraph form a loop, which needs an MK Polar Loop Delay.
    Incremental Redundancy: follows a burst that failed with further code bits, in place of the whole packet.
    Patience: how long the peer may fail to answer before it counts as gone.
    Give Up: whether the station then hands its payloads back and falls silent, or keeps trying.
    Queue Limit: with 0, a block that sends PDUs too fast is made to wait. Otherwise a PDU is rejected when those before it need longer than this. For IP, use a fifth of the symbol rate.
    Lead-in: silence before each burst, while a radio's transmitter comes up. Try 500e-6 times the sample rate.

    out: the peer's payloads. Metadata does not cross the link.
    status: the link's state and counts, for the port station of MK Polar Link Statistics.
    unacknowledged: payloads that were given up, since the peer restarted or has gone. Some may have arrived.
    rejected: PDUs that are too long, not bytes, or behind a full queue, with the reason under "error".

file_format: 1
