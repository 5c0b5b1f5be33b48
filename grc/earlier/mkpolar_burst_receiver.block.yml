# SPDX-License-Identifier: GPL-3.0-or-later
# Written by generate.py from mkpolar_burst_receiver2.block.yml. Do not edit.
id: mkpolar_burst_receiver
label: MK Polar Burst Receiver (old)
flags: [python, cpp]
parameters:
- {id: code, label: Code, dtype: raw, default: code}
- {id: samples_per_symbol, label: Samples/Symbol, dtype: real, default: '4'}
- {id: list_size, label: List Size, dtype: int, default: '8'}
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
- {id: threads, label: Threads, dtype: int, default: '1', hide: part}
inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: message, id: out, optional: true}
- {domain: message, id: damaged, optional: true}
- {domain: message, id: symbols, optional: true}
asserts: ['${ code is None or isinstance(code, mkpolar.Code)  # Code must be None, or the ID of an MK Polar Code block. }', '${ 1 <= list_size <= 1024 }', '${ arithmetic != ''fixed8'' or list_size == 1  # 8-bit SC needs a List Size of 1. }', '${ not adaptive or code is None or code.crc is not None  # Adaptive needs a code with a CRC. }', '${ 1.5 <= samples_per_symbol <= 10000 }', '${ 1 <= threads <= 256 }']
templates:
  imports: from gnuradio import mkpolar
  make: mkpolar.burst_receiver(${code}, ${list_size}, ${adaptive}, ${arithmetic}, None, ${approximate_t5}, ${samples_per_symbol}, ${threads})
  callbacks: ['mkpolar.try_setting(self.${id}, ''code'', ${code})', 'mkpolar.try_setting(self.${id}, ''samples_per_symbol'', ${samples_per_symbol})', 'mkpolar.try_setting(self.${id}, ''list_size'', ${list_size})', 'mkpolar.try_setting(self.${id}, ''adaptive'', ${adaptive})', 'mkpolar.try_setting(self.${id}, ''arithmetic'', ${arithmetic})', 'mkpolar.try_setting(self.${id}, ''approximate_t5'', ${approximate_t5})', 'mkpolar.try_setting(self.${id}, ''threads'', ${threads})']
cpp_templates:
  includes: ['#include <gnuradio/mkpolar/burst.h>']
  declarations: mkpolar::burst_receiver::sptr ${id};
  make: '<% from gnuradio.mkpolar._grc import cpp %>\

    this->${id} = ${cpp.create(''burst_receiver'', code=cpp.code(code), samples_per_symbol=samples_per_symbol, threads=threads, **cpp.decoder(context.kwargs))};'
  callbacks: ['set_list_size(${list_size})']
  packages: [gnuradio-mkpolar]
  link: ['mkpolar::gnuradio-mkpolar']
documentation: 'Finds and decodes the bursts of MK Polar Burst Transmitter, in every mode and at any signal level. It needs no AGC, filter or DC blocker before it. It copes by itself with multipath, fading, CW and pulsed interference, and a mirrored spectrum. The carrier frequency may be off by up to 25% of the symbol rate. No real radio has been tested.


  Code: leave it at None if the transmitter uses a mode. If the transmitter uses its own code, give the ID of the same code here. The receiver then still hears every mode. It reports a burst of any other code as "code mismatch".

  Samples/Symbol: this end''s sample rate divided by the transmitter''s symbol rate. It need not be a whole number. If the signal is not at the centre of the band, put a Rotator before this block.

  List Size: how many candidate codewords the decoder follows on its first try. A packet that fails is tried again with a list of 32 or more. This is the only setting that can change while the flowgraph runs.

  Adaptive: tries successive cancellation (SC) first, and then longer lists for as long as the CRC fails. The code needs a CRC.

  Arithmetic: Fixed point is the fast one. Float min-sum is its slow reference, and Exact is slower still. 8-bit SC works only with a list size of 1.

  Approximate T5: uses the simplified equation that Bioglio et al. give for the 5x5 kernel. It loses more blocks, so use it only to reproduce their figures.

  Threads: how many threads share the work, of which at most 8 are used. Any number gives the same packets in the same order.


  out: the bytes of each packet whose CRC-32 is right. The metadata has mode, modulation, version, snr_db (Es/N0), frequency_offset (in cycles a symbol), delay_spread (in symbols), interference, mirrored, sample, duration, code_bits and corrected_bits.

  damaged: every other burst whose header was read. The metadata says what failed under "error", and gives the likeliest cause under "cause".

  symbols: the first 1024 symbols of each payload, for a QT GUI Constellation Sink of type Complex Message. The metadata also has the channel''s impulse response.


  MK Polar Link Statistics displays out and damaged. A Function Probe can read received, damaged, snr_db and frequency_offset.'
file_format: 1
