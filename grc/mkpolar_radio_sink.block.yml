# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_radio_sink
label: MK Polar Radio Sink
category: '[Multi-Kernel Polar]'
flags: [python, throttle]

parameters:
-   id: driver
    label: Driver
    dtype: string
    default: usrp
    options: [usrp, soapy]
    option_labels: [USRP (gr-uhd), SoapySDR (gr-soapy)]
-   id: address
    label: Device Arguments
    dtype: string
    default: ''
-   id: frequency
    label: Frequency (Hz)
    dtype: real
    default: '0'
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: '1e6'
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '4'
-   id: gain
    label: Gain (dB)
    dtype: real
    default: '0'
-   id: antenna
    label: Antenna
    dtype: string
    default: ''
    hide: ${ 'none' if antenna else 'part' }
-   id: lo_offset
    label: Oscillator Offset (Hz)
    dtype: raw
    default: None
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: part
-   id: edge_tags
    label: Edge Tags
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: two_way
    label: Two-Way
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ sample_rate > 0 }
- ${ 1.5 <= samples_per_symbol <= 10000 }

templates:
    imports: from gnuradio import mkpolar
    make: mkpolar.radio_sink(${driver}, ${address}, ${frequency}, ${sample_rate}, samples_per_symbol=${samples_per_symbol}, gain=${gain}, antenna=${antenna}, lo_offset=${lo_offset}, length_tag=${length_tag}, edge_tags=${edge_tags}, two_way=${two_way})
    callbacks:
    - set_gain(${gain})
    - mkpolar.try_setting(self.${id}, 'driver', ${driver})
    - mkpolar.try_setting(self.${id}, 'address', ${address})
    - mkpolar.try_setting(self.${id}, 'frequency', ${frequency})
    - mkpolar.try_setting(self.${id}, 'sample_rate', ${sample_rate})
    - mkpolar.try_setting(self.${id}, 'samples_per_symbol', ${samples_per_symbol})
    - mkpolar.try_setting(self.${id}, 'antenna', ${antenna})
    - mkpolar.try_setting(self.${id}, 'lo_offset', ${lo_offset})
    - mkpolar.try_setting(self.${id}, 'length_tag', ${length_tag})
    - mkpolar.try_setting(self.${id}, 'edge_tags', ${edge_tags})
    - mkpolar.try_setting(self.${id}, 'two_way', ${two_way})

documentation: |-
    Sends the bursts of MK Polar Burst Transmitter with GNU Radio's USRP or Soapy sink. Rate and frequency are read back before the flowgraph starts, which it does not if the radio cannot do as asked. A radio that fails or stalls ends the flowgraph, and says why. Untested on hardware.

    Device Arguments: such as type=b200, or for SoapySDR hackrf, plutosdr or lime. Empty is the first found.
    Frequency: the signal's, which must be one that you may use.
    Samples/Symbol: as in the burst block; it tells how wide the signal is.
    Gain: beyond the radio's range, it warns. Gain and frequency can change while running.
    Oscillator Offset: its frequency less the signal's. None puts its leakage beside the signal, if there is room.
    Length Tag, Edge Tags: as in the transmitter. With Edge Tags, a USRP goes by tx_sob and tx_eob.
    Two-Way: set it where an MK Polar Station sends and receives with this one radio. It refuses a radio that cannot, such as a HackRF.

file_format: 1
