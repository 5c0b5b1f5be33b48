# SPDX-License-Identifier: GPL-3.0-or-later
# For the examples alone, so it has no category. Later GNU Radios mark the Throttle of 3.10.5 as
# deprecated, and 3.10.5 lacks its successor.
id: mkpolar_throttle
label: Throttle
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
    GNU Radio's own throttle, under an id that every GNU Radio 3.10 opens without a warning. It passes on no more than Sample Rate items a second, so that a flowgraph without a radio does not take a whole processor.

    In a flowgraph of your own, use the Throttle from GRC's list of blocks.

file_format: 1
