# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_stream_decoder
label: MK Polar Stream Decoder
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
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: part
-   id: status_tag
    label: Status Tag
    dtype: string
    default: crc_ok
    hide: part

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    dtype: byte

asserts:
- ${ isinstance(code, mkpolar.Code) }
- ${ 1 <= list_size <= 1024 }
- ${ arithmetic != 'fixed8' or list_size == 1 }
- ${ not adaptive or code.crc is not None }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.stream_decoder(${code}, ${list_size}, ${adaptive}, ${arithmetic}, None, ${approximate_t5}, ${threads}, ${length_tag}, ${status_tag})

documentation: |-
    Decodes every whole frame that is waiting, several at once across the vector, and never holds one back: n floats in, k bits out, one bit a byte. A positive value means bit 1; 0 and NaN are erasures. The stream must start on a frame.

    Code: the id of an MK Polar Code or Code File block.
    List Size: 1 is plain SC decoding, 8 the usual choice, 1024 the most.
    Adaptive: tries SC first and longer lists only while the CRC fails. The code needs a CRC.
    Arithmetic: fixed point is the fast one, and takes input of any scale. Float min-sum is its slow reference. Exact needs true LLRs. 8-bit SC is for a list size of 1.
    Approximate T5: the paper's equation for T5, which loses blocks; only for reproducing its figures.
    Threads: frames that are waiting are shared among this many.
    Length Tag: tags keep their frame and their relative place in it, and the value of this one is rescaled. Packets must be whole frames.
    Status Tag: if the code has a CRC, each frame's first bit gets this tag, True or False. Empty turns it off. A Function Probe can read frames and crc_failures.

file_format: 1
