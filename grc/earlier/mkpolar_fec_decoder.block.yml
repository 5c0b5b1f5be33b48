# SPDX-License-Identifier: GPL-3.0-or-later
# Written by generate.py from mkpolar_fec_decoder2.block.yml. Do not edit.
id: mkpolar_fec_decoder
label: MK Polar Decoder Definition (old)
flags: [show_id, python, cpp]
parameters:
- {id: code, label: Code, dtype: raw, default: code}
- {id: list_size, label: List Size, dtype: int, default: '8'}
- id: algorithm
  label: Algorithm
  dtype: string
  default: list
  options: [list, stack]
  option_labels: [List, Stack]
  hide: ${ 'part' if algorithm == 'list' else 'none' }
- id: adaptive
  label: Adaptive
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: arithmetic
  label: Arithmetic
  dtype: string
  default: fixed
  options: [fixed, float, exact, fixed8]
  option_labels: [Fixed point, Float min-sum, Exact, 8-bit SC]
  hide: part
- id: approximate_t5
  label: Approximate T5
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
value: '${ (lambda one, ndim, dim1, dim2: [one, [one] * dim1, [[one] * dim2] * dim1][ndim])(mkpolar.fec_decoder.make(code, list_size, adaptive, arithmetic, None, approximate_t5, algorithm=algorithm), int(ndim), min(dim1, 1024), min(dim2, 1024)) }'
asserts: ['${ int(ndim) < 1 or 1 <= dim1 <= 1024 }', '${ int(ndim) < 2 or 1 <= dim2 <= 1024 }']
templates:
  imports: from gnuradio import mkpolar
  var_make: '% if int(ndim) == 0:

    self.${id} = ${id} = mkpolar.fec_decoder.make(${code}, ${list_size}, ${adaptive}, ${arithmetic}, None, ${approximate_t5}, algorithm=${algorithm})

    % elif int(ndim) == 1:

    self.${id} = ${id} = [mkpolar.fec_decoder.make(${code}, ${list_size}, ${adaptive}, ${arithmetic}, None, ${approximate_t5}, algorithm=${algorithm}) for _ in range(${dim1})]

    % else:

    self.${id} = ${id} = [[mkpolar.fec_decoder.make(${code}, ${list_size}, ${adaptive}, ${arithmetic}, None, ${approximate_t5}, algorithm=${algorithm}) for _ in range(${dim2})] for _ in range(${dim1})]

    % endif'
  callbacks: ['mkpolar.try_setting(self.${id}, ''code'', ${code})', 'mkpolar.try_setting(self.${id}, ''list_size'', ${list_size})', 'mkpolar.try_setting(self.${id}, ''algorithm'', ${algorithm})', 'mkpolar.try_setting(self.${id}, ''adaptive'', ${adaptive})', 'mkpolar.try_setting(self.${id}, ''arithmetic'', ${arithmetic})', 'mkpolar.try_setting(self.${id}, ''approximate_t5'', ${approximate_t5})', 'mkpolar.try_setting(self.${id}, ''dim1'', ${dim1})', 'mkpolar.try_setting(self.${id}, ''dim2'', ${dim2})']
cpp_templates:
  includes: ['#include <gnuradio/mkpolar/fec.h>']
  var_make: '<% from gnuradio.mkpolar._grc import cpp %>\

    <% make = cpp.create(''fec_decoder'', code=cpp.code(code), **cpp.decoder(context.kwargs)) %>\

    ${cpp.fec_variable(context.kwargs, ''gr::mkpolar::fec_decoder::sptr'', make)} // of ${code if code.isidentifier() else ''its own code''}'
  packages: [gnuradio-mkpolar]
  link: ['mkpolar::gnuradio-mkpolar']
documentation: 'A polar decoder for GNU Radio''s own FEC blocks: the plain, extended, tagged and async decoders, and the BER Curve Generator. Give this block''s ID to one of those. It takes soft values as floats. A positive value means bit 1, and 0 or NaN means that the bit is unknown. The output includes the zeros with which the encoder padded a packet.


  Code: the ID of an MK Polar Code or MK Polar Code File block. Until you give one, the block uses a built-in (192,96) code. The encoder and the decoder need the same code.

  List Size: how many candidate codewords the decoder follows, from 1 to 1024. A longer list loses fewer blocks and takes longer. 8 is the usual choice, and 1 is successive cancellation (SC). This is the only setting that can change while the flowgraph runs.

  Algorithm: the stack decoder loses the same blocks as the list decoder. It is slower, unless the list is long and the channel is good.

  Adaptive: tries SC first, and then longer lists for as long as the CRC fails. That saves time on a good channel. The code needs a CRC.

  Arithmetic: Fixed point is the fast one, and takes input of any scale. Float min-sum is its slow reference. Exact needs true log-likelihood ratios (LLRs) as input. 8-bit SC works only with a list size of 1.

  Approximate T5: uses the simplified equation that Bioglio et al. give for the 5x5 kernel. It loses more blocks, so use it only to reproduce their figures.

  Parallelism: each FEC block needs an object of its own. 0 makes one object. 1 makes a list of Dimension 1 objects, and 2 makes Dimension 1 lists of Dimension 2 objects. The BER Curve Generator takes one entry for each Es/N0. A threaded FEC Extended block takes a list, whose length must be a power of two for Capillary. Such a block loses the last few frames of a finite stream.


  The object''s methods frames() and crc_failures() count codewords. The FEC Async Decoder with unpacked bits puts the number of a packet''s failed codewords in its metadata, under "iterations".


  GNU Radio''s FEC blocks have these limits:

  - Leave their Puncture Pattern at ''11'', and their Annihilator at None.

  - Keep their MTU above your longest packet. A packet at or over the MTU stops the block for good. So do not let a length that came over the air reach the async decoder.

  - A tagged decoder stalls if a packet has more than 16383 input values, unless you raise the Min Output Buffer of the block before it.

  MK Polar PDU Decoder has none of these limits, and MK Polar Stream Decoder is faster.'
file_format: 1
