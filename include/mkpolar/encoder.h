// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef MKPOLAR_ENCODER_H
#define MKPOLAR_ENCODER_H

#include <mkpolar/code.h>

// Belongs to one thread at a time, and allocates only when made.
typedef struct mkp_encoder mkp_encoder;

MKP_API mkp_status mkp_encoder_create(const mkp_code *code, mkp_encoder **encoder,
                                      mkp_error *error);
MKP_API void mkp_encoder_destroy(mkp_encoder *encoder);

// Encodes bits[frames][k] into codewords[frames][n], one bit a byte. Only the lowest bit of each
// input byte counts.
MKP_API void mkp_encode(mkp_encoder *encoder, const uint8_t *bits, size_t frames,
                        uint8_t *codewords);

#endif
