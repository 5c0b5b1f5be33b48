# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_code_file
label: MK Polar Code File
category: '[Multi-Kernel Polar]'
flags: [show_id, python]

parameters:
-   id: path
    label: File
    dtype: file_open

value: ${ mkpolar.Code.load(path) }

templates:
    imports: from gnuradio import mkpolar
    var_make: self.${id} = ${id} = mkpolar.Code.load(${path})

documentation: |-
    A code from a file that "mkpolar design -o" or "mkpolar tune -o" wrote. Give this block's id to the blocks at both ends of the link.

    File: read when the flowgraph starts. Use a full path, since a relative one depends on where GRC or the flowgraph was started. A name such as tuned:128,64 loads one of the tuned codes that come with mkpolar: n is 64, 90, 128, 144, 192, 200, 256, 384, 1024 or 1536, and k is half of it.

file_format: 1
