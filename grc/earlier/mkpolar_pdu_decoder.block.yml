# SPDX-License-Identifier: GPL-3.0-or-later
# Written by generate.py from mkpolar_pdu_decoder2.block.yml. Do not edit.
id: mkpolar_pdu_decoder
label: MK Polar PDU Decoder (old)
flags: [python, cpp]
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
- id: soft_output
  label: Soft Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if soft_output else 'part' }
- {id: llr_scale, label: LLR Scale, dtype: raw, default: None, hide: '${ ''part'' if soft_output else ''all'' }'}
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
inputs:
- {domain: message, id: in}
outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: damaged, optional: true}
asserts: ['${ isinstance(code, mkpolar.Code)  # Code must be the ID of an MK Polar Code block. }', '${ 1 <= list_size <= 1024 }', '${ arithmetic != ''fixed8'' or list_size == 1  # 8-bit SC needs a List Size of 1. }', '${ arithmetic != ''fixed8'' or (algorithm == ''list'' and not soft_output)  # 8-bit SC has no stack and no soft output. }', '${ algorithm == ''list'' or not soft_output  # The stack decoder has no soft output. }', '${ not soft_output or llr_scale is None or llr_scale > 0 }', '${ not adaptive or code.crc is not None  # Adaptive needs a code with a CRC. }']
templates:
  imports: from gnuradio import mkpolar
  make: mkpolar.pdu_decoder(${code}, ${list_size}, ${adaptive}, ${arithmetic}, None, ${approximate_t5}, algorithm=${algorithm}, soft_output=${soft_output}, llr_scale=${llr_scale if soft_output() else None})
  callbacks: ['mkpolar.try_setting(self.${id}, ''code'', ${code})', 'mkpolar.try_setting(self.${id}, ''list_size'', ${list_size})', 'mkpolar.try_setting(self.${id}, ''algorithm'', ${algorithm})', 'mkpolar.try_setting(self.${id}, ''soft_output'', ${soft_output})', 'mkpolar.try_setting(self.${id}, ''llr_scale'', ${llr_scale})', 'mkpolar.try_setting(self.${id}, ''adaptive'', ${adaptive})', 'mkpolar.try_setting(self.${id}, ''arithmetic'', ${arithmetic})', 'mkpolar.try_setting(self.${id}, ''approximate_t5'', ${approximate_t5})']
cpp_templates:
  includes: ['#include <gnuradio/mkpolar/pdu.h>']
  declarations: mkpolar::pdu_decoder::sptr ${id};
  make: '<% from gnuradio.mkpolar._grc import cpp %>\

    this->${id} = ${cpp.create(''pdu_decoder'', code=cpp.code(code), **cpp.decoder(context.kwargs))};'
  callbacks: ['set_list_size(${list_size})']
  packages: [gnuradio-mkpolar]
  link: ['mkpolar::gnuradio-mkpolar']
documentation: 'Decodes the packets of MK Polar PDU Encoder from their soft values, and restores each packet''s exact length. The metadata is passed on.


  Code: the ID of an MK Polar Code or MK Polar Code File block. Until you give one, the block uses a built-in (192,96) code. The encoder and the decoder need the same code.

  List Size: how many candidate codewords the decoder follows, from 1 to 1024. A longer list loses fewer blocks and takes longer. 8 is the usual choice, and 1 is successive cancellation (SC). This is the only setting that can change while the flowgraph runs.

  Algorithm: the stack decoder loses the same blocks as the list decoder. It is slower, unless the list is long and the channel is good.

  Soft Output: adds "confidence" to the metadata. That is the probability that all the packet''s codewords are right.

  LLR Scale: for soft output, the factor that turns the input into log-likelihood ratios (LLRs). For symbols of -1 and 1, that is 2 divided by the noise variance. With None, the decoder estimates it in each frame.

  Adaptive: tries SC first, and then longer lists for as long as the CRC fails. That saves time on a good channel. The code needs a CRC.

  Arithmetic: Fixed point is the fast one, and takes input of any scale. Float min-sum is its slow reference. Exact needs true log-likelihood ratios (LLRs) as input. 8-bit SC works only with a list size of 1.

  Approximate T5: uses the simplified equation that Bioglio et al. give for the 5x5 kernel. It loses more blocks, so use it only to reproduce their figures.


  in: PDUs of floats. A positive value means bit 1. Values after the packet''s last codeword are ignored.

  out: the bytes of each packet whose CRC-32 is right.

  damaged: every other packet, with the best guess at its bytes. Its metadata gives the reason under "error".'
file_format: 1
