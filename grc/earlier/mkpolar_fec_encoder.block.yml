# SPDX-License-Identifier: GPL-3.0-or-later
# Written by generate.py from mkpolar_fec_encoder2.block.yml. Do not edit.
id: mkpolar_fec_encoder
label: MK Polar Encoder Definition (old)
flags: [show_id, python, cpp]
parameters:
- {id: code, label: Code, dtype: raw, default: code}
- id: pad_to_bytes
  label: Pad to Bytes
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: ndim
  label: Parallelism
  dtype: enum
  default: '0'
  options: ['0', '1', '2']
- {id: dim1, label: Dimension 1, dtype: int, default: '1', hide: '${ ''none'' if int(ndim) >= 1 else ''all'' }'}
- {id: dim2, label: Dimension 2, dtype: int, default: '4', hide: '${ ''none'' if int(ndim) >= 2 else ''all'' }'}
- {id: value, label: Unused, dtype: int, default: '0', hide: all}
value: '${ (lambda one, ndim, dim1, dim2: [one, [one] * dim1, [[one] * dim2] * dim1][ndim])(mkpolar.fec_encoder.make(code, pad_to_bytes), int(ndim), min(dim1, 1024), min(dim2, 1024)) }'
asserts: ['${ int(ndim) < 1 or 1 <= dim1 <= 1024 }', '${ int(ndim) < 2 or 1 <= dim2 <= 1024 }']
templates:
  imports: from gnuradio import mkpolar
  var_make: '% if int(ndim) == 0:

    self.${id} = ${id} = mkpolar.fec_encoder.make(${code}, ${pad_to_bytes})

    % elif int(ndim) == 1:

    self.${id} = ${id} = [mkpolar.fec_encoder.make(${code}, ${pad_to_bytes}) for _ in range(${dim1})]

    % else:

    self.${id} = ${id} = [[mkpolar.fec_encoder.make(${code}, ${pad_to_bytes}) for _ in range(${dim2})] for _ in range(${dim1})]

    % endif'
  callbacks: ['mkpolar.try_setting(self.${id}, ''code'', ${code})', 'mkpolar.try_setting(self.${id}, ''pad_to_bytes'', ${pad_to_bytes})', 'mkpolar.try_setting(self.${id}, ''dim1'', ${dim1})', 'mkpolar.try_setting(self.${id}, ''dim2'', ${dim2})']
cpp_templates:
  includes: ['#include <gnuradio/mkpolar/fec.h>']
  var_make: '<% from gnuradio.mkpolar._grc import cpp %>\

    <% make = cpp.create(''fec_encoder'', code=cpp.code(code), pad_to_bytes=cpp.flag(pad_to_bytes)) %>\

    ${cpp.fec_variable(context.kwargs, ''gr::mkpolar::fec_encoder::sptr'', make)} // of ${code if code.isidentifier() else ''its own code''}'
  packages: [gnuradio-mkpolar]
  link: ['mkpolar::gnuradio-mkpolar']
documentation: 'A polar encoder for GNU Radio''s own FEC blocks: the plain, extended, tagged and async encoders, and the BER Curve Generator. Give this block''s ID to one of those. It takes one bit in each byte. A packet of any length is padded with zeros to a whole number of codewords.


  Code: the ID of an MK Polar Code or MK Polar Code File block. Until you give one, the block uses a built-in (192,96) code. The encoder and the decoder need the same code.

  Pad to Bytes: turn this on for the FEC Async Encoder with packed bits, unless n is a multiple of 8. That block drops a partial last byte, and the decoder then loses a codeword.

  Parallelism: each FEC block needs an object of its own. 0 makes one object. 1 makes a list of Dimension 1 objects, and 2 makes Dimension 1 lists of Dimension 2 objects. The BER Curve Generator takes one entry for each Es/N0. A threaded FEC Extended block takes a list, whose length must be a power of two for Capillary. Such a block loses the last few frames of a finite stream.


  GNU Radio''s FEC blocks have these limits:

  - Leave their Puncture Pattern at ''11''. Set Rate Matching in the code instead.

  - Keep their MTU at least k bits above your longest packet. A packet over the MTU stops the block for good. A packet within k bits of the MTU can overrun the buffer of the packed async encoder.

  - A tagged encoder stalls if a packet gives more than 32768 output bytes, unless you raise its Min Output Buffer.

  MK Polar PDU Encoder has none of these limits.'
file_format: 1
