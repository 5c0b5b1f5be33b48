# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_burst_transmitter
label: MK Polar Burst Transmitter
category: '[Multi-Kernel Polar]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk]
    option_labels: [BPSK, QPSK]
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: int
    default: '4'
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '0.5'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: rejected
    optional: true

asserts:
- ${ isinstance(code, mkpolar.Code) }
- ${ 2 <= samples_per_symbol <= 64 }
- ${ 0 < amplitude <= 1 }
- ${ modulation in ('bpsk', 'qpsk') }

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.burst_transmitter(${code}, ${modulation}, ${samples_per_symbol}, ${amplitude}, ${length_tag})

documentation: |-
    Sends each PDU of 0 to 65535 bytes as one burst: preamble, header, coded payload with pilots, pulse shaping, and silence at both ends. Between bursts it gives no samples. Untested with real USRPs.

    Code: the id of an MK Polar Code or Code File block.
    Samples/Symbol: the signal is 1.35 symbol rates wide.
    Amplitude: RMS. Peaks are up to 1.6 times this, so a USRP clips above 0.6.
    Length Tag: on each burst's first sample. Give the USRP Sink the same name as its TSB tag name. The PDU's metadata, such as tx_time, become tags there too.

    in: PDUs of bytes. While 1 MB is queued, the block that sends them is made to wait.
    rejected: PDUs that are too long, not bytes, or forced past a 32 MB queue, with the reason under "error".

    A Function Probe can read sent and rejected.

file_format: 1
