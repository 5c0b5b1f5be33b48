# SPDX-License-Identifier: GPL-3.0-or-later
# Written by generate.py from mkpolar_code_file2.block.yml. Do not edit.
id: mkpolar_code_file
label: MK Polar Code File (old)
flags: [show_id, python, cpp]
parameters:
- {id: path, label: File, dtype: file_open}
- id: shown_kernels
  label: ${ mkpolar._grc.canvas.kernels_label(globals()) }
  dtype: enum
  options: [kernels]
  option_labels: [in use]
- id: shown_fingerprint
  label: ${ mkpolar._grc.canvas.fingerprint_label(globals()) }
  dtype: enum
  options: [fingerprint]
  option_labels: [for both ends]
- {id: value, label: Unused, dtype: int, default: '0', hide: all}
value: ${ mkpolar.Code.load(path) }
templates:
  imports: from gnuradio import mkpolar
  var_make: self.${id} = ${id} = mkpolar.Code.load(${path})
  callbacks: ['mkpolar.try_setting(self.${id}, ''path'', ${path})']
cpp_templates:
  includes: ['#include <gnuradio/mkpolar/code.h>']
  var_make: "<% from gnuradio.mkpolar._grc import cpp %>\\\n${id} = 0;\n    gr::mkpolar::code::sptr ${id}_object = ${cpp.spelled_out(cpp.Code.load(path()))};"
  packages: [gnuradio-mkpolar]
  link: ['mkpolar::gnuradio-mkpolar']
documentation: 'A polar code from a file, or one of the built-in codes. "mkpolar design -o" and "mkpolar tune -o" write such files. Give this block''s ID to the encoder and the decoder.


  File: the file is read when the flowgraph starts. Use a full path, since a relative one depends on where GRC was started.


  These names can stand in place of a file:

  - tuned:N,K is one of the tuned codes, which are made for a list of 32. N is 64, 90, 128, 144, 192, 200, 256, 384, 1024 or 1536, and K is half of N. tuned:128,64,256 is made for a list of 256.

  - nr-uci:N,K is 5G''s code for uplink control, and nr-dci:N,K,RNTI for downlink control. N is the standard''s E, and K is its A.

  - nr-bch is 5G''s code for the broadcast channel.'
file_format: 1
