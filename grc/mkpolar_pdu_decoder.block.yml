# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_pdu_decoder
label: MK Polar PDU Decoder
category: '[Multi-Kernel Polar]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: code
-   id: list_size
    label: List Size
    dtype: int
    default: '8'
-   id: adaptive
    label: Adaptive
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: arithmetic
    label: Arithmetic
    dtype: string
    default: fixed
    options: [fixed, float, exact, fixed8]
    option_labels: [Fixed point, Float min-sum, Exact, 8-bit SC]
    hide: part
-   id: approximate_t5
    label: Approximate T5
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
    optional: true
-   domain: message
    id: damaged
    optional: true

asserts:
- ${ isinstance(code, mkpolar.Code) }
- ${ 1 <= list_size <= 1024 }
- ${ arithmetic != 'fixed8' or list_size == 1 }
- ${ not adaptive or code.crc is not None }

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.pdu_decoder(${code}, ${list_size}, ${adaptive}, ${arithmetic}, None, ${approximate_t5})

documentation: |-
    Undoes MK Polar PDU Encoder, restoring the exact length. Metadata is kept.

    Code: the id of an MK Polar Code or Code File block.
    List Size: 1 is plain SC decoding, 8 the usual choice, 1024 the most.
    Adaptive: tries SC first and longer lists only while the CRC fails. The code needs a CRC.
    Arithmetic: fixed point is the fast one, and takes input of any scale. Float min-sum is its slow reference. Exact needs true LLRs. 8-bit SC is for a list size of 1.
    Approximate T5: the paper's equation for T5, which loses blocks; only for reproducing its figures.

    in: PDUs of floats, positive for bit 1. Values after the last whole codeword are ignored.
    out: the bytes of packets whose CRC-32 holds.
    damaged: all others, with the reason under "error" and the best guess at the bytes.

file_format: 1
