# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_throttle
label: MK Polar Throttle
category: '[Multi-Kernel Polar]'
flags: [python, throttle]

parameters:
-   id: type
    label: Type
    dtype: enum
    options: [complex, float, byte]
    option_attributes:
        size: [gr.sizeof_gr_complex, gr.sizeof_float, gr.sizeof_char]
    hide: part
-   id: samples_per_second
    label: Sample Rate
    dtype: real
    default: '1e6'

inputs:
-   domain: stream
    dtype: ${ type }

outputs:
-   domain: stream
    dtype: ${ type }

asserts:
- ${ samples_per_second > 0 }

templates:
    imports: from gnuradio import blocks
    make: blocks.throttle(${type.size}, ${samples_per_second}, True)
    callbacks:
    - set_sample_rate(${samples_per_second})

documentation: |-
    Passes on no more than Sample Rate items a second, so that a flowgraph without a radio does not take a whole processor.

    This is GNU Radio's own throttle, under an id that every GNU Radio 3.10 opens without a warning. Later versions mark the Throttle of 3.10.5 as deprecated, and 3.10.5 lacks its successor.

file_format: 1
