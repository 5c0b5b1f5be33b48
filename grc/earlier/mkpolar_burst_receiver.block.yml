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
documentation: 'Finds and decodes the bursts of MK Polar Burst Transmitter, in every mode and at any level. It needs no AGC, filter or DC blocker before it, and no settings for echoes, fading, tones, pulses, a mirrored spectrum, or a carrier offset of up to 25% of the symbol rate. Untested with real radios.


  Code: None hears only the modes. With a code, it hears that code''s bursts too; another is reported as "code mismatch".

  Samples/Symbol: this end''s sample rate over the transmitter''s symbol rate, whole or not. For a signal off the centre, put a Rotator first.

  List Size: for the first try; a packet that fails gets a list of 32. It alone can change while running.

  Adaptive: tries SC first and longer lists only while the CRC fails. The code needs a CRC.

  Arithmetic: fixed point is the fast one, and takes input of any scale. Float min-sum is its slow reference. Exact needs true LLRs. 8-bit SC is for a list size of 1.

  Approximate T5: the paper''s equation for T5, which loses blocks; only for reproducing its figures.

  Threads: they share the search and the decoding, and give the same packets in the same order as one. At most 8 are used.


  out: the bytes of packets whose CRC-32 holds. The metadata has mode, modulation, version, snr_db (Es/N0), frequency_offset (cycles a symbol), delay_spread (symbols), interference, mirrored, sample, duration, code_bits and corrected_bits.

  damaged: all other bursts whose header was read, with the reason under "error" and its likeliest cause under "cause".

  symbols: each payload''s first 1024 symbols, for a Constellation Sink of type Complex Message. Its metadata also has the channel''s response.


  MK Polar Link Statistics shows them, and a Function Probe can read received, damaged, snr_db and frequency_offset.'
file_format: 1
