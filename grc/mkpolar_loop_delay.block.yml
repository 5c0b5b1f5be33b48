# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_loop_delay
label: MK Polar Loop Delay
category: '[Multi-Kernel Polar]'
flags: [python, cpp]

parameters:
-   id: samples
    label: Delay (samples)
    dtype: int
    default: '32768'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 1 <= samples <= 2 ** 26 }

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.loop_delay(${samples})
    callbacks:
    - mkpolar.try_setting(self.${id}, 'samples', ${samples})

cpp_templates:
    includes: ['#include <gnuradio/mkpolar/station.h>']
    declarations: mkpolar::loop_delay::sptr ${id};
    make: |-
        <% from gnuradio.mkpolar._grc import cpp %>\
        this->${id} = ${cpp.create('loop_delay', samples=samples)};
    packages: [gnuradio-mkpolar]
    link: ['mkpolar::gnuradio-mkpolar']

documentation: |-
    Delays complex samples, and lets a flowgraph have a loop, which GNU Radio otherwise refuses. Two MK Polar Stations that hear each other through channel models form a loop. Put one of these blocks anywhere in it.

    Delay: the block starts by giving this many zeros. The loop never holds more samples than that, so the delay is the stations' round-trip time.

    The loop stalls if its other blocks hold back more samples than the delay. It also stalls in the end if it loses samples on each turn. So give a clock offset opposite signs in the two directions.

file_format: 1
