title: gr-mkpolar
version: 1.1.0
brief: Multi-kernel polar codes, a fast list decoder and a packet link
tags:
  - fec
  - polar codes
  - packet radio
author:
  - The gr-mkpolar maintainers
copyright_owner:
  - The gr-mkpolar maintainers
license: GPL-3.0-or-later
gr_supported_version:
  - v3.10
description: |-
  Polar codes that mix 2x2, 3x3 and 5x5 kernels, at any length: code design, FEC API variables,
  stream and PDU blocks, a burst modem for USRPs, a simulator, and a C library under them all.
file_format: 1
