// SPDX-License-Identifier: GPL-3.0-or-later
// A multi-kernel polar code: x = u T, with T the Kronecker product of the kernels.
#ifndef MKPOLAR_CODE_H
#define MKPOLAR_CODE_H

#include <mkpolar/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MKP_MAX_LENGTH 262144
#define MKP_MAX_KERNEL_SIZE 8

// Immutable, so threads may share it. It must outlive the encoders and decoders made from it.
typedef struct mkp_code mkp_code;

typedef struct mkp_kernel {
    int size;
    const uint8_t *matrix; // [size][size] of 0 and 1; NULL is the built-in T2, T3 or T5
} mkp_kernel;

// Unreflected, sent top bit first, no final XOR.
typedef struct mkp_crc {
    int width;           // 1 to 32; 0 is no CRC
    uint32_t polynomial; // without its top term
    uint32_t start;      // the register's first value
} mkp_crc;

// A dynamic frozen bit: the input at `position` is the parity of earlier inputs.
typedef struct mkp_constraint {
    int position;
    int count;
    const int *sources; // [count], in any order
} mkp_constraint;

typedef enum mkp_design {
    MKP_DESIGN_AUTO = 0,
    MKP_DESIGN_RELIABILITY = 1,
    MKP_DESIGN_DISTANCE = 2,
    MKP_DESIGN_HYBRID = 3,
    MKP_DESIGN_PRECODED = 4, // chooses constraints too
} mkp_design;

typedef enum mkp_rate_matching {
    MKP_RATE_MATCHING_NONE = 0, // where the library picks the kernels, it picks this too
    MKP_RATE_MATCHING_PUNCTURE = 1,
    MKP_RATE_MATCHING_SHORTEN = 2,
} mkp_rate_matching;

typedef enum mkp_estimator {
    // For BPSK over AWGN, this is Gaussian with built-in kernels and Monte Carlo with others. For
    // any other design channel it is density evolution.
    MKP_ESTIMATOR_AUTO = 0,
    MKP_ESTIMATOR_GAUSSIAN = 1,
    MKP_ESTIMATOR_MONTE_CARLO = 2,
    MKP_ESTIMATOR_DENSITY_EVOLUTION = 3, // for any kernel and channel
} mkp_estimator;

typedef enum mkp_channel {
    MKP_CHANNEL_AWGN = 0,
    MKP_CHANNEL_RAYLEIGH = 1, // a new gain for every symbol, known to the receiver
    MKP_CHANNEL_ERASURE = 2,
    MKP_CHANNEL_BINARY_SYMMETRIC = 3,
} mkp_channel;

typedef struct mkp_code_settings {
    size_t size; // sizeof(mkp_code_settings)
    int n;       // bits sent
    int k;       // payload bits

    const mkp_kernel *kernels; // [kernel_count], the one next to the channel first; NULL chooses
    int kernel_count;
    bool search_order; // reorder the kernels for the largest sum of the best reliabilities
    bool bit_reversed; // the codeword order of GNU Radio's own polar blocks
    mkp_rate_matching rate_matching;
    mkp_crc crc;

    // Takes the place of the design, whose fields are then only recorded.
    const int *info_set; // [info_count], in any order
    int info_count;      // k + crc.width

    mkp_design design;
    bool has_design_ebn0;
    bool has_psi;
    int psi;            // hybrid design: how many leading kernels are designed by reliability
    double design_ebn0; // dB per payload bit

    mkp_estimator estimator;
    int design_frames;    // Monte Carlo only; 0 chooses
    uint64_t design_seed; // Monte Carlo only

    int design_list_size; // precoded design: the list that it is for; 0 is 32
    bool exact_length;    // no rate matching

    // Either makes frozen inputs dynamic. With neither, only the precoded design has constraints.
    const mkp_constraint *constraints; // [constraint_count], in any order; needs info_set
    int constraint_count;
    uint64_t convolution; // a PAC code's taps, such as 0133, where the top one has no delay

    bool systematic; // the same codewords, but each holds its payload

    // [n]: for each bit sent, its position in x, in any order and with any repeats. It needs
    // kernels, and takes the place of rate matching.
    const int *sent_positions;

    // [k + crc.width]: the input of each payload bit and then of each CRC bit. It needs info_set,
    // which NULL fills in ascending order. A constrained input may stand in for one that it depends
    // on.
    const int *message_positions;

    // [k]: a systematic payload's places among the bits sent. NULL chooses.
    const int *systematic_positions;

    // What the design is for. These mean what they do in mkp_sim_settings.
    mkp_channel design_channel;
    int design_bits_per_symbol;
    bool has_design_probability; // erasure and binary symmetric channels; it replaces design_ebn0
    double design_probability;
} mkp_code_settings;

// Looks up "CRC6", "CRC8", "CRC10", "CRC11", "CRC16", "CRC24C" or "CRC32", in either case.
MKP_API mkp_status mkp_crc_by_name(const char *name, mkp_crc *crc, mkp_error *error);

// The same settings give the same code on every machine.
MKP_API mkp_status mkp_code_create(const mkp_code_settings *settings, mkp_code **code,
                                   mkp_error *error);

// Makes a code of n + more bits, whose first n are `code`'s codeword of the same payload: a sender
// can follow a failed frame with the rest. Equal codes give equal extensions.
MKP_API mkp_status mkp_code_extend(const mkp_code *code, int more, mkp_code **extended,
                                   mkp_error *error);

MKP_API void mkp_code_destroy(mkp_code *code);

// The settings with every choice filled in, every set ascending, and a convolution written out as
// constraints. A list of positions is there only if the code needs it.
// They live as long as the code, and creating a code from them gives the same one.
MKP_API const mkp_code_settings *mkp_code_describe(const mkp_code *code);

// Tells the library how long the caller's struct is, so that a copy of it has the right `size`.
MKP_API const mkp_code_settings *mkp_code_describe_sized(const mkp_code *code, size_t size);
#define mkp_code_describe(code) mkp_code_describe_sized(code, sizeof(mkp_code_settings))

// The product of the kernel sizes. It differs from n where bits are left out or repeated.
MKP_API int mkp_code_mother_length(const mkp_code *code);

// For each of the n bits sent, its position in x.
MKP_API const int *mkp_code_sent_positions(const mkp_code *code);

// For each of the k payload bits, its place among the bits sent. NULL unless the code is
// systematic.
MKP_API const int *mkp_code_systematic_positions(const mkp_code *code);

// A hash of all that decides the codewords, and of nothing else.
MKP_API uint32_t mkp_code_fingerprint(const mkp_code *code);

#endif
