# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_stream_encoder2
label: MK Polar Stream Encoder
category: '[Multi-Kernel Polar]'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: mkpolar.Code.load('tuned:192,96')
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

inputs:
-   domain: stream
    dtype: byte

outputs:
-   domain: stream
    dtype: byte

asserts:
- "${ isinstance(code, mkpolar.Code)  # Code must be the ID of an MK Polar Code block. }"
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.stream_encoder(${code}, ${threads}, ${length_tag})
    callbacks:
    - mkpolar.try_setting(self.${id}, 'code', ${code})
    - mkpolar.try_setting(self.${id}, 'threads', ${threads})
    - mkpolar.try_setting(self.${id}, 'length_tag', ${length_tag})

cpp_templates:
    includes: ['#include <gnuradio/mkpolar/stream.h>']
    declarations: mkpolar::stream_encoder::sptr ${id};
    make: |-
        <% from gnuradio.mkpolar._grc import cpp %>\
        this->${id} = ${cpp.create('stream_encoder', code=cpp.code(code), threads=threads, length_tag=cpp.string(length_tag))};
    packages: [gnuradio-mkpolar]
    link: ['mkpolar::gnuradio-mkpolar']

documentation: |-
    Encodes a stream of bits. Each frame of k payload bits becomes a codeword of n bits. Input and output have one bit in each byte, and only the lowest bit of an input byte counts. A partial frame at the end of the stream is not sent.

    Code: the ID of an MK Polar Code or MK Polar Code File block. Until you give one, the block uses a built-in (192,96) code. The encoder and the decoder need the same code.
    Threads: how many threads share the frames that are waiting.
    Length Tag: the name of the tag that gives a packet's length. The block rescales that tag's value. A packet must be a whole number of frames. Every tag stays with its frame.

file_format: 1
