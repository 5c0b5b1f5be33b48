# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_pdu_encoder2
label: MK Polar PDU Encoder
category: '[Multi-Kernel Polar]'
flags: [python, cpp]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: mkpolar.Code.load('tuned:192,96')

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out
-   domain: message
    id: rejected
    optional: true

asserts:
- "${ isinstance(code, mkpolar.Code)  # Code must be the ID of an MK Polar Code block. }"

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.pdu_encoder(${code})
    callbacks:
    - mkpolar.try_setting(self.${id}, 'code', ${code})

cpp_templates:
    includes: ['#include <gnuradio/mkpolar/pdu.h>']
    declarations: mkpolar::pdu_encoder::sptr ${id};
    make: |-
        <% from gnuradio.mkpolar._grc import cpp %>\
        this->${id} = ${cpp.create('pdu_encoder', code=cpp.code(code))};
    packages: [gnuradio-mkpolar]
    link: ['mkpolar::gnuradio-mkpolar']

documentation: |-
    Encodes packets for a modem of your own. It adds a length and a CRC-32 to each PDU of 0 to 65535 bytes, and splits the result into codewords. You do not need it with MK Polar Burst Transmitter, which does this itself.

    Code: the ID of an MK Polar Code or MK Polar Code File block. Until you give one, the block uses a built-in (192,96) code. The encoder and the decoder need the same code.

    in: PDUs of bytes.
    out: PDUs of code bits, with one bit in each byte. The metadata is passed on.
    rejected: any message that cannot be encoded. Its metadata gives the reason under "error".

file_format: 1
