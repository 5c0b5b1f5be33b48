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
    options: [usrp, soapy, driver]
    option_labels: [USRP (gr-uhd), SoapySDR (gr-soapy), Variable "driver"]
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
    label: LO Offset (Hz)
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
- ${ driver in ('usrp', 'soapy') }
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
    Transmits the bursts of MK Polar Burst Transmitter, through GNU Radio's USRP or Soapy sink. The block reads the sample rate and the frequency back from the radio. If the radio cannot do as asked, the flowgraph does not start. If the radio fails or stalls later, the flowgraph ends and says why. No real radio has been tested.

    Device Arguments: for a USRP, such as type=b200. For SoapySDR, such as hackrf, plutosdr or lime. If it is empty, the first radio found is used.
    Frequency: the signal's centre frequency. You must set it, to a frequency on which you may transmit.
    Samples/Symbol: the same as in the burst block. It tells this block how wide the signal is.
    Gain: a gain beyond the radio's range brings a warning. Gain and frequency can change while the flowgraph runs.
    LO Offset: the local oscillator's frequency minus the signal's, in Hz. With None, the block puts the oscillator's leakage beside the signal, if there is room.
    Length Tag, Edge Tags: set these as in the transmitter. With Edge Tags, a USRP finds each burst by its tx_sob and tx_eob tags.
    Two-Way: set this if an MK Polar Station sends and receives with this one radio. The block then refuses a radio that cannot do both, such as a HackRF.

file_format: 1
