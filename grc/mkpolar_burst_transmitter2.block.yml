# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_burst_transmitter2
label: MK Polar Burst Transmitter
category: '[Multi-Kernel Polar]'
flags: [python, cpp]

parameters:
-   id: mode
    label: Mode
    dtype: string
    default: qpsk-1/2
    options: [custom, bpsk-1/4, bpsk-1/2, qpsk-1/2, qpsk-3/4, 16qam-1/2, 16qam-3/4, 64qam-2/3, mode]
    option_labels: [Own code, BPSK 1/4, BPSK 1/2, QPSK 1/2, QPSK 3/4, 16QAM 1/2, 16QAM 3/4, 64QAM 2/3, Variable "mode"]
-   id: code
    label: Code
    dtype: raw
    default: None
    hide: ${ 'none' if mode == 'custom' else 'part' }
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk, 16qam, 64qam]
    option_labels: [BPSK, QPSK, 16QAM, 64QAM]
    hide: ${ 'none' if mode == 'custom' else 'all' }
-   id: version
    label: Burst Version
    dtype: int
    default: '2'
    options: ['1', '2']
    hide: ${ 'none' if mode == 'custom' else 'all' }
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '4'
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '0.5'
    hide: part
-   id: length_tag
    label: Length Tag
    dtype: string
    default: packet_len
    hide: part
-   id: lead_in
    label: Lead-in (s)
    category: Radio
    dtype: real
    default: '500e-6'
    hide: ${ 'none' if lead_in else 'part' }
-   id: sample_rate
    label: Sample Rate
    category: Radio
    dtype: real
    default: '1e6'
    hide: ${ 'part' if lead_in else 'all' }
-   id: flush_size
    label: Flush Size
    category: Radio
    dtype: int
    default: '0'
    hide: part
-   id: edge_tags
    label: Edge Tags
    category: Radio
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   domain: message
    id: in

outputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: rejected
    optional: true

asserts:
- ${ mode in ('custom', 'bpsk-1/4', 'bpsk-1/2', 'qpsk-1/2', 'qpsk-3/4', '16qam-1/2', '16qam-3/4', '64qam-2/3') }
- "${ mode != 'custom' or isinstance(code, mkpolar.Code)  # With Own code, set Code to the ID of an MK Polar Code block. }"
- ${ 1.5 <= samples_per_symbol <= 10000 }
- ${ 0 < amplitude <= 1 }
- ${ 0 <= lead_in <= 1 }
- ${ flush_size >= 0 }
- "${ mode != 'custom' or modulation in ('bpsk', 'qpsk') or version == 2  # QAM needs Burst Version 2. }"

templates:
    imports: from gnuradio import mkpolar
    make: |-
        mkpolar.burst_transmitter(samples_per_symbol=${samples_per_symbol}, amplitude=${amplitude}, length_tag=${length_tag}, lead_in=round((${lead_in}) * (${sample_rate})), flush_size=${flush_size}, edge_tags=${edge_tags}, **(dict(code=${code}, modulation=${modulation}, version=${version}) if ${mode} == 'custom' else dict(mode=${mode})))
    callbacks:
    - mkpolar.try_setting(self.${id}, 'mode', ${mode})
    - mkpolar.try_setting(self.${id}, 'code', ${code})
    - mkpolar.try_setting(self.${id}, 'modulation', ${modulation})
    - mkpolar.try_setting(self.${id}, 'version', ${version})
    - mkpolar.try_setting(self.${id}, 'samples_per_symbol', ${samples_per_symbol})
    - mkpolar.try_setting(self.${id}, 'amplitude', ${amplitude})
    - mkpolar.try_setting(self.${id}, 'length_tag', ${length_tag})
    - mkpolar.try_setting(self.${id}, 'lead_in', ${lead_in})
    - mkpolar.try_setting(self.${id}, 'sample_rate', ${sample_rate})
    - mkpolar.try_setting(self.${id}, 'flush_size', ${flush_size})
    - mkpolar.try_setting(self.${id}, 'edge_tags', ${edge_tags})

cpp_templates:
    includes: ['#include <gnuradio/mkpolar/burst.h>', '#include <cmath>']
    declarations: mkpolar::burst_transmitter::sptr ${id};
    make: |-
        <% from gnuradio.mkpolar._grc import cpp %>\
        <% sends = dict(code=cpp.code(code), version=version, modulation=cpp.string(modulation)) if mode() == 'custom' else dict(mode=cpp.string(mode)) %>\
        this->${id} = ${cpp.create('burst_transmitter', **sends, samples_per_symbol=samples_per_symbol, amplitude=amplitude, length_tag=cpp.string(length_tag), lead_in=f'std::llround(double({lead_in}) * ({sample_rate}))', flush_size=flush_size, edge_tags=cpp.flag(edge_tags))};
    callbacks:
    - set_mode(${mode})
    packages: [gnuradio-mkpolar]
    link: ['mkpolar::gnuradio-mkpolar']

documentation: |-
    Sends each PDU of 0 to 65535 bytes as one burst of complex samples. A burst has a preamble, a header, and the coded payload with pilots. It is pulse-shaped, and has silence at both ends. Between bursts the block gives no samples. No real radio has been tested.

    Mode: a modulation and a code rate. The receiver reads the mode from each burst's header. QPSK 1/2 is a good start. A PDU can choose its own mode, with "mode" in its metadata. Mode is the only setting that can change while the flowgraph runs. For that, choose Variable "mode", and add a QT GUI Chooser with that ID. Version 1 bursts cannot change their mode in either way.
    Code: only for the mode Own code. Give the ID of an MK Polar Code or MK Polar Code File block, and give the receiver the same code.
    Burst Version: only for the mode Own code. Version 2 interleaves the packet, which helps against fading and pulsed interference. Only version 2 has 16QAM and 64QAM. Choose version 1 only if the receiver's mkpolar is too old for version 2.
    Samples/Symbol: the sample rate divided by the symbol rate. It need not be a whole number. The signal is 1.35 times as wide as the symbol rate.
    Amplitude: the RMS amplitude. Peaks reach 1.7 times this, so a USRP clips if it is above 0.58.
    Length Tag: the name of the tag that gives each burst's length, on its first sample. A USRP Sink needs the same name as its TSB tag name. The PDU's metadata, such as tx_time, also become tags on that sample.
    Lead-in: silence before each burst, in seconds. A radio's transmitter needs that time to come up.
    Sample Rate: is used only to turn the lead-in into samples.
    Flush Size: some radio sinks send only full buffers. Give the size of those buffers in samples. When no PDU is waiting, the block then pads the last buffer with silence. MK Polar Radio Sink does not need this.
    Edge Tags: adds the tags tx_sob and tx_eob. A USRP needs them to mix bursts that have a tx_time with bursts that have none. Set Edge Tags in MK Polar Radio Sink too.

    in: PDUs of bytes. While 1 MB is queued, the block that sends them is made to wait.
    rejected: PDUs that cannot be sent. The metadata gives the reason under "error". A PDU is rejected if it is too long, does not hold bytes, names an unknown mode, or finds 32 MB queued. So is a PDU whose burst would not fit the buffer of a tagged-stream block after this one.

    A Function Probe can read the counts sent and rejected.

file_format: 1
