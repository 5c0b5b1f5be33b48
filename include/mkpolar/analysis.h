// SPDX-License-Identifier: GPL-3.0-or-later
// Figures of merit of codes and of kernel products. Each call computes its answer afresh.
#ifndef MKPOLAR_ANALYSIS_H
#define MKPOLAR_ANALYSIS_H

#include <mkpolar/simulate.h>

// Each input bit's mean LLR under SC decoding at the design Eb/N0, into means[mother length].
MKP_API mkp_status mkp_code_reliabilities(const mkp_code *code, double *means, mkp_error *error);

// The block error rate of SC decoding over AWGN at `ebn0` dB. It is computed for codes designed by
// density evolution, and for built-in kernels without puncturing. Other codes are simulated for a
// fraction of a second, and where that shows too few errors, `bler` is an upper bound and
// `is_upper_bound` is set.
MKP_API mkp_status mkp_code_rate_sc(const mkp_code *code, double ebn0, double *bler,
                                    bool *is_upper_bound, mkp_error *error);

// The same, without saying which.
MKP_API mkp_status mkp_code_estimate_sc_bler(const mkp_code *code, double ebn0, double *bler,
                                             mkp_error *error);

// The same on any channel, by density evolution. Of `channel`, it reads only the channel, its Eb/N0
// or probability, and the bits a symbol.
MKP_API mkp_status mkp_code_estimate_sc_bler_on(const mkp_code *code,
                                                const mkp_sim_settings *channel, double *bler,
                                                mkp_error *error);

// Whether the information set suits the kernels so badly that no list will decode it, as when it
// is the frozen set or belongs to other kernels. If so, `why` says what to check; it may be NULL.
MKP_API bool mkp_code_is_hopeless(const mkp_code *code, mkp_error *why);

// The minimum distance of the code as sent, with its constraints, CRC and rate matching. Where the
// search is too long, `exact` is false and `distance` a proven lower bound.
MKP_API mkp_status mkp_code_min_distance(const mkp_code *code, int *distance, bool *exact,
                                         mkp_error *error);

// Fills matrix[k][n] with 0 and 1. A codeword is its payload times that, plus the codeword of the
// payload of zeros, which is 0 unless the CRC starts at another value. k n is at most 2^31.
MKP_API mkp_status mkp_code_generator_matrix(const mkp_code *code, uint8_t *matrix,
                                             mkp_error *error);

// Independent parity checks, which give the same result on every codeword and on no other word.
// `rows` says how many rows of n the matrix has room for, and gets how many there are: n - k, or
// more if two payloads share a codeword. Nothing is written unless all fit. n is at most 32768.
MKP_API mkp_status mkp_code_parity_check_matrix(const mkp_code *code, uint8_t *matrix, int *rows,
                                                mkp_error *error);

typedef struct mkp_weight_term {
    int weight;
    uint64_t count; // of the other payloads whose codewords are that far from any one's
} mkp_weight_term;

// The lightest terms of the weight spectrum, ascending. `count` says how many `terms` has room for,
// and gets how many were found. An effort of 1 takes up to about two seconds, and the same effort
// always gives the same terms. If `exact`, no word as light as the last term is missing. Otherwise
// the terms count only the words that were found, and there may be lighter ones.
MKP_API mkp_status mkp_code_weight_spectrum(const mkp_code *code, double effort,
                                            mkp_weight_term *terms, int *count, bool *exact,
                                            mkp_error *error);

// The union bound on the block error rate of maximum likelihood, over these terms alone. `channel`
// is read as above, and must be BPSK, or QPSK over AWGN.
MKP_API mkp_status mkp_union_bound(int n, int k, const mkp_weight_term *terms, int count,
                                   const mkp_sim_settings *channel, double *bler, mkp_error *error);

typedef struct mkp_kernel_description {
    // [input]: the least weight of its row plus any sum of the later ones.
    int partial_distances[MKP_MAX_KERNEL_SIZE];
    double exponent; // the mean of their logarithms, to the base of the kernel's size

    // [input][i]: where each code bit is erased with probability z, SC decoding finds the input
    // erased with the probability that has these coefficients of z^i.
    int erasure_polynomials[MKP_MAX_KERNEL_SIZE][MKP_MAX_KERNEL_SIZE + 1];
} mkp_kernel_description;

MKP_API mkp_status mkp_kernel_describe(const mkp_kernel *kernel,
                                       mkp_kernel_description *description, mkp_error *error);

// The product of the kernel sizes, after checking the kernels.
MKP_API mkp_status mkp_kernels_length(const mkp_kernel *kernels, int kernel_count, int *length,
                                      mkp_error *error);

// distances[k - 1] is the minimum distance that mkp_spectrum_rows guarantees with k rows of the
// kernels' product, for every k up to its length.
MKP_API mkp_status mkp_spectrum(const mkp_kernel *kernels, int kernel_count, int *distances,
                                mkp_error *error);

// The distance design's k rows, ascending, into rows[k].
MKP_API mkp_status mkp_spectrum_rows(const mkp_kernel *kernels, int kernel_count, int k, int *rows,
                                     mkp_error *error);

#endif
