# SPDX-License-Identifier: GPL-3.0-or-later
id: mkpolar_code2
label: MK Polar Code
category: '[Multi-Kernel Polar]'
flags: [show_id, python, cpp]

parameters:
-   id: n
    label: Bits Sent (n)
    dtype: int
    default: '192'
    hide: ${ 'none' if extends is None else 'all' }
-   id: k
    label: Payload Bits (k)
    dtype: int
    default: '96'
    hide: ${ 'none' if extends is None else 'all' }
-   id: kernels
    label: Kernels
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' if kernels is None else 'none' }
-   id: design
    label: Design
    dtype: string
    default: precoded
    options: [auto, reliability, distance, hybrid, precoded]
    option_labels: [Auto, Reliability, Distance, Hybrid, Precoded]
    hide: ${ 'none' if extends is None else 'all' }
-   id: design_ebn0
    label: Design Eb/N0 (dB)
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' if design_ebn0 is None else 'none' }
-   id: design_channel
    label: Design Channel
    dtype: string
    default: awgn
    options: [awgn, rayleigh, bec, bsc]
    option_labels: [White Noise, Rayleigh Fading, Erasures, Bit Flips]
    hide: ${ 'all' if extends is not None else 'part' if design_channel == 'awgn' else 'none' }
-   id: design_probability
    label: Design Probability
    dtype: raw
    default: None
    hide: ${ 'none' if extends is None and (design_channel in ('bec', 'bsc') or design_probability is not None) else 'all' }
-   id: design_modulation
    label: Design Modulation
    dtype: string
    default: bpsk
    options: [bpsk, qpsk, 16qam, 64qam]
    option_labels: [BPSK, QPSK, 16QAM, 64QAM]
    hide: ${ 'all' if extends is not None else 'part' if design_modulation == 'bpsk' else 'none' }
-   id: design_list_size
    label: Design List Size
    dtype: int
    default: '8'
    hide: ${ 'all' if extends is not None else 'none' if design == 'precoded' else 'all' }
-   id: psi
    label: Psi
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'none' if design == 'hybrid' else 'all' }
-   id: crc
    label: CRC
    dtype: raw
    default: None
    options: [None, "'CRC6'", "'CRC8'", "'CRC10'", "'CRC11'", "'CRC16'", "'CRC24C'", "'CRC32'"]
    option_labels: [No CRC, CRC6, CRC8, CRC10, CRC11, CRC16, CRC24C, CRC32]
    hide: ${ 'none' if extends is None else 'all' }
-   id: rate_matching
    label: Rate Matching
    dtype: raw
    default: None
    options: [None, "'puncture'", "'shorten'"]
    option_labels: [Default, Puncture, Shorten]
    hide: ${ 'all' if extends is not None else 'part' }
-   id: exact_length
    label: Exact Length
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if extends is not None else 'part' }
-   id: systematic
    label: Systematic
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if extends is not None else 'none' if systematic else 'part' }
-   id: extends
    label: Extends Code
    dtype: raw
    default: None
    hide: ${ 'part' if extends is None else 'none' }
-   id: more
    label: Further Bits
    dtype: int
    default: '100'
    hide: ${ 'all' if extends is None else 'none' }
-   id: shown_kernels
    label: ${ mkpolar._grc.canvas.kernels_label(globals()) }
    dtype: enum
    options: [kernels]
    option_labels: [in use]
-   id: shown_fingerprint
    label: ${ mkpolar._grc.canvas.fingerprint_label(globals()) }
    dtype: enum
    options: [fingerprint]
    option_labels: [for both ends]
-   id: value  # GRC's C++ output takes a variable's type from this
    label: Unused
    dtype: int
    default: '0'
    hide: all
-   id: info_set
    label: Information Set
    category: Advanced Design
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' }
-   id: constraints
    label: Constraints
    category: Advanced Design
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' }
-   id: convolution
    label: Convolution
    category: Advanced Design
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' }
-   id: bit_reversed
    label: Bit-Reversed
    category: Advanced Design
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if extends is not None else 'part' }
-   id: search_order
    label: Search Kernel Order
    category: Advanced Design
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'all' if extends is not None else 'part' }
-   id: estimator
    label: Estimator
    category: Advanced Design
    dtype: raw
    default: None
    options: [None, "'gaussian'", "'monte-carlo'", "'density-evolution'"]
    option_labels: [Default, Gaussian (DE/GA), Monte Carlo, Density Evolution]
    hide: ${ 'all' if extends is not None else 'part' }
-   id: design_frames
    label: Monte-Carlo Frames
    category: Advanced Design
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' }
-   id: design_seed
    label: Monte-Carlo Seed
    category: Advanced Design
    dtype: int
    default: '0'
    hide: ${ 'all' if extends is not None else 'part' }
-   id: sent_positions
    label: Sent Positions
    category: Advanced Design
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' }
-   id: message_positions
    label: Message Positions
    category: Advanced Design
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' }
-   id: systematic_positions
    label: Systematic Positions
    category: Advanced Design
    dtype: raw
    default: None
    hide: ${ 'all' if extends is not None else 'part' }

value: |-
    ${ mkpolar.Code.extended(extends, more) if extends is not None else mkpolar.Code(n, k, kernels, design, design_ebn0, psi if design == 'hybrid' else None, crc, info_set, rate_matching, bit_reversed, search_order, estimator, design_frames, design_seed, design_list_size=design_list_size if design == 'precoded' else 32, exact_length=exact_length, constraints=constraints, convolution=convolution, systematic=systematic, sent_positions=sent_positions, message_positions=message_positions, systematic_positions=systematic_positions, design_channel=design_channel, design_probability=design_probability, design_modulation=design_modulation) }

asserts:
- ${ extends is None or isinstance(extends, mkpolar.Code) }

templates:
    imports: from gnuradio import mkpolar
    var_make: |-
        % if str(extends) != 'None':
        self.${id} = ${id} = mkpolar.Code.extended(${extends}, ${more})
        % else:
        self.${id} = ${id} = mkpolar.Code(${n}, ${k}, ${kernels}, ${design}, ${design_ebn0}, ${psi} if ${design} == 'hybrid' else None, ${crc}, ${info_set}, ${rate_matching}, ${bit_reversed}, ${search_order}, ${estimator}, ${design_frames}, ${design_seed}, design_list_size=${design_list_size} if ${design} == 'precoded' else 32, exact_length=${exact_length}, constraints=${constraints}, convolution=${convolution}, systematic=${systematic}, sent_positions=${sent_positions}, message_positions=${message_positions}, systematic_positions=${systematic_positions}, design_channel=${design_channel}, design_probability=${design_probability}, design_modulation=${design_modulation})
        % endif
    callbacks:
    - mkpolar.try_setting(self.${id}, 'n', ${n})
    - mkpolar.try_setting(self.${id}, 'k', ${k})
    - mkpolar.try_setting(self.${id}, 'kernels', ${kernels})
    - mkpolar.try_setting(self.${id}, 'design', ${design})
    - mkpolar.try_setting(self.${id}, 'design_ebn0', ${design_ebn0})
    - mkpolar.try_setting(self.${id}, 'design_list_size', ${design_list_size})
    - mkpolar.try_setting(self.${id}, 'design_channel', ${design_channel})
    - mkpolar.try_setting(self.${id}, 'design_probability', ${design_probability})
    - mkpolar.try_setting(self.${id}, 'design_modulation', ${design_modulation})
    - mkpolar.try_setting(self.${id}, 'psi', ${psi})
    - mkpolar.try_setting(self.${id}, 'crc', ${crc})
    - mkpolar.try_setting(self.${id}, 'rate_matching', ${rate_matching})
    - mkpolar.try_setting(self.${id}, 'exact_length', ${exact_length})
    - mkpolar.try_setting(self.${id}, 'systematic', ${systematic})
    - mkpolar.try_setting(self.${id}, 'info_set', ${info_set})
    - mkpolar.try_setting(self.${id}, 'constraints', ${constraints})
    - mkpolar.try_setting(self.${id}, 'convolution', ${convolution})
    - mkpolar.try_setting(self.${id}, 'bit_reversed', ${bit_reversed})
    - mkpolar.try_setting(self.${id}, 'search_order', ${search_order})
    - mkpolar.try_setting(self.${id}, 'estimator', ${estimator})
    - mkpolar.try_setting(self.${id}, 'design_frames', ${design_frames})
    - mkpolar.try_setting(self.${id}, 'design_seed', ${design_seed})
    - mkpolar.try_setting(self.${id}, 'sent_positions', ${sent_positions})
    - mkpolar.try_setting(self.${id}, 'message_positions', ${message_positions})
    - mkpolar.try_setting(self.${id}, 'systematic_positions', ${systematic_positions})
    - mkpolar.try_setting(self.${id}, 'extends', ${extends})
    - mkpolar.try_setting(self.${id}, 'more', ${more})

cpp_templates:
    includes: ['#include <gnuradio/mkpolar/code.h>']
    var_make: |-
        <% from gnuradio.mkpolar._grc import cpp %>\
        ${id} = 0;
            gr::mkpolar::code::sptr ${id}_object = ${cpp.designed(context.kwargs)};
    packages: [gnuradio-mkpolar]
    link: ['mkpolar::gnuradio-mkpolar']

documentation: |-
    A multi-kernel polar code, which sends k payload bits as n code bits. n is any length from 2 to 262144. Give this block's ID to the encoder and the decoder. The same parameters give the same code on every machine. The code is made once, when the flowgraph starts. The block shows the code's kernels and its fingerprint. Two radios have the same code if their fingerprints agree.

    Kernels: with None, the design chooses them. Otherwise give a list such as [2, 2, 3], whose first kernel is nearest the channel. Each entry is 2, 3, 5, or a matrix of 0 and 1 up to 8 x 8.
    Design: Precoded loses the fewest blocks under list decoding. Auto picks the best code that has no dynamic frozen bits. Reliability is the one for a list size of 1. Reliability, Distance and Hybrid are the designs of Bioglio, Gabry, Land and Belfiore.
    Design List Size: for the precoded design. Give the list size that the decoder will use.
    Design Eb/N0: the Eb/N0 at which the code should be best, in dB. With None, the design chooses it.
    Design Channel, Design Modulation: the channel and the modulation for which the code should be best. QAM is taken to be interleaved as in a burst.
    Design Probability: for the erasure channel or the bit-flip channel, the probability of an erasure or a flip. It replaces Design Eb/N0.
    Psi: for the hybrid design. So many of the first kernels are designed by reliability, and the others by distance. None means half of the kernels.
    CRC: tells whether each frame is right. Its bits come on top of k, and are sent within the n bits. For a CRC that is not listed, type (width, polynomial, start).
    Rate Matching: how code bits are left out if the product of the kernels' sizes exceeds n. You must choose it if you give such kernels yourself. Do not use the puncture pattern of GNU Radio's FEC blocks.
    Exact Length: forbids rate matching. n must then be a product of 2, 3 and 5. Without it, a design often takes only 2 x 2 kernels and leaves bits out.
    Systematic: each codeword then contains its payload. As many blocks are lost, but with fewer bit errors. Both ends must agree.
    Extends Code, Further Bits: for incremental redundancy. Give another code's ID, and the number of bits to add. This block is then a longer code, whose first bits are the other code's codeword.

    The tab Advanced Design:
    Information Set: the positions of the inputs that carry the payload and the CRC. It replaces the design.
    Constraints: goes with an information set. It makes frozen inputs the XOR of earlier inputs. {9: [3, 6]} makes input 9 the XOR of inputs 3 and 6.
    Convolution: the polynomial of a polarisation-adjusted convolutional (PAC) code, such as 0o133. It replaces Constraints.
    Sent Positions: goes with Kernels. It gives the position in the codeword of each bit that is sent. Any order will do, and a position may repeat.
    Message Positions: the input that carries each payload bit, and then each CRC bit. It replaces Information Set.
    Systematic Positions: where a systematic code's payload bits stand among the bits sent.
    Bit-Reversed: puts the code bits in the order of GNU Radio's own POLAR blocks. n must then be a power of two.
    Search Kernel Order: reorders the kernels, by the measure that Bioglio et al. propose.
    Estimator: how the design finds the reliability of each input. Density Evolution suits any kernel and channel, so choose it for your own kernels. Their default is Monte Carlo, which is slower and often gives a worse code.

file_format: 1
