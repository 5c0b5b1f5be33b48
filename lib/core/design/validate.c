// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/validate.h"

#include "design/defaults.h"
#include "design/evolution/channel.h"
#include "design/reliability.h"
#include "support/status.h"

// This is about a minute, in the units of monte_carlo_frame_cost.
static const double MOST_MONTE_CARLO_WORK = 6e10;

mkp_status check_ebn0(const char *name, double ebn0, mkp_error *error) {
    if (ebn0 >= -50 && ebn0 <= 50)
        return MKP_OK;
    return REJECT(error, "%s = %g; use -50 to 50 dB", name, ebn0);
}

static mkp_status check_sizes(const mkp_code_settings *settings, mkp_error *error) {
    const int n = settings->n;
    if (n < 2 || n > MKP_MAX_LENGTH)
        return REJECT(error, "n = %d; use 2 to %d", n, MKP_MAX_LENGTH);
    TRY(crc_check_settings(&settings->crc, error));
    const int width = settings->crc.width;
    if (width >= n)
        return REJECT(error, "a CRC of %d bits leaves no payload in n = %d; use a shorter CRC",
                      width, n);
    if (settings->k < 1 || settings->k > n - width)
        return width ? REJECT(error, "k = %d; with n = %d and %d CRC bits use 1 to %d", settings->k,
                              n, width, n - width)
                     : REJECT(error, "k = %d; with n = %d use 1 to %d", settings->k, n, n);
    if (settings->bit_reversed && (n & (n - 1)))
        return REJECT(error, "bit_reversed needs n to be a power of two, not %d", n);
    if (settings->bit_reversed && settings->rate_matching != MKP_RATE_MATCHING_NONE)
        return REJECT(error, "bit_reversed does not go with rate_matching; leave one out");
    return MKP_OK;
}

static mkp_status check_choices(const mkp_code_settings *settings, mkp_error *error) {
    if ((unsigned)settings->design > MKP_DESIGN_PRECODED)
        return REJECT(error, "design = %d; use an MKP_DESIGN_ value", settings->design);
    if ((unsigned)settings->rate_matching > MKP_RATE_MATCHING_SHORTEN)
        return REJECT(error, "rate_matching = %d; use an MKP_RATE_MATCHING_ value",
                      settings->rate_matching);
    if ((unsigned)settings->estimator > MKP_ESTIMATOR_DENSITY_EVOLUTION)
        return REJECT(error, "estimator = %d; use an MKP_ESTIMATOR_ value", settings->estimator);
    if (settings->has_psi && settings->design != MKP_DESIGN_HYBRID)
        return REJECT(error, "psi = %d is for the hybrid design; choose that, or leave psi out",
                      settings->psi);
    if (settings->info_set && settings->search_order)
        return REJECT(error, "info_set is for one order of the kernels; leave search_order out");
    return settings->has_design_ebn0 && !settings->has_design_probability
               ? check_ebn0("design_ebn0", settings->design_ebn0, error)
               : MKP_OK;
}

mkp_status check_modulation(const char *prefix, mkp_channel channel, int bits, mkp_error *error) {
    if ((unsigned)channel > MKP_CHANNEL_BINARY_SYMMETRIC)
        return REJECT(error, "%schannel = %d; use an MKP_CHANNEL_ value", prefix, channel);
    if (bits < 0 || bits > 6 || (bits > 1 && bits % 2))
        return REJECT(error, "%sbits_per_symbol = %d; use 1, 2, 4 or 6", prefix, bits);
    if (bits > 1 && channel > MKP_CHANNEL_RAYLEIGH)
        return REJECT(error, "the erasure and binary symmetric channels carry bits, not symbols; "
                             "use BPSK, or the AWGN or Rayleigh channel");
    return MKP_OK;
}

// From here on, the design's level is an Eb/N0 on every channel.
static mkp_status read_design_probability(mkp_code_settings *settings, mkp_error *error) {
    const double probability = settings->design_probability;
    if (settings->design_channel <= MKP_CHANNEL_RAYLEIGH)
        return REJECT(error,
                      "design_probability = %g is for the erasure and binary symmetric channels; "
                      "make one of them the design_channel, or give design_ebn0",
                      probability);
    const double most = settings->design_channel == MKP_CHANNEL_ERASURE ? 0.9999 : 0.4999;
    if (!(probability >= 1e-12 && probability <= most))
        return REJECT(error, "design_probability = %g; use 1e-12 to %g", probability, most);
    settings->has_design_ebn0 = true;
    settings->design_ebn0 =
        ebn0_of_probability(settings->design_channel, settings->n, settings->k, probability);
    return MKP_OK;
}

static mkp_status read_design_channel(mkp_code_settings *settings, mkp_error *error) {
    TRY(check_modulation("design_", settings->design_channel, settings->design_bits_per_symbol,
                         error));
    if (settings->design_bits_per_symbol == 1)
        settings->design_bits_per_symbol = 0;
    if (!is_for_white_noise(settings)) {
        if (settings->estimator && settings->estimator != MKP_ESTIMATOR_DENSITY_EVOLUTION)
            return REJECT(error,
                          "the %s estimator knows only BPSK over AWGN; for this design channel and "
                          "modulation use density-evolution",
                          settings->estimator == MKP_ESTIMATOR_GAUSSIAN ? "gaussian"
                                                                        : "monte-carlo");
        settings->estimator = MKP_ESTIMATOR_DENSITY_EVOLUTION;
    }
    return settings->has_design_probability ? read_design_probability(settings, error) : MKP_OK;
}

static mkp_status check_exact_length(const mkp_code_settings *settings, mkp_error *error) {
    if (settings->rate_matching != MKP_RATE_MATCHING_NONE)
        return REJECT(error, "exact_length does not go with rate_matching; leave one out");
    const int above = smooth_transform(settings->n).length;
    if (settings->kernels || above == settings->n)
        return MKP_OK;
    struct transform transform;
    int below = settings->n;
    while (!transform_factorise(&transform, below))
        --below;
    return REJECT(error,
                  "n = %d is no product of 2, 3 and 5; with exact_length use n = %d or %d, or "
                  "else allow rate matching",
                  settings->n, below, above);
}

static mkp_status check_precoding(const mkp_code_settings *settings, mkp_error *error) {
    if (settings->design_list_size < 0 || settings->design_list_size > LONGEST_DESIGN_LIST)
        return REJECT(error, "design_list_size = %d; use 1 to %d", settings->design_list_size,
                      LONGEST_DESIGN_LIST);
    if (settings->design != MKP_DESIGN_PRECODED && settings->design_list_size &&
        settings->design_list_size != USUAL_DESIGN_LIST)
        return REJECT(error,
                      "design_list_size = %d is for the precoded design; choose that, or leave "
                      "design_list_size out",
                      settings->design_list_size);
    if (settings->constraint_count < 0 || (settings->constraint_count && !settings->constraints))
        return REJECT(error, "constraint_count = %d; use 0, or give that many constraints",
                      settings->constraint_count);
    if (settings->constraint_count && settings->convolution)
        return REJECT(error, "a convolution makes its own constraints; leave one of the two out");
    if (settings->constraint_count && !settings->info_set)
        return REJECT(error, "constraints are for one information set; give info_set too");
    if (settings->convolution && settings->design == MKP_DESIGN_PRECODED && !settings->info_set)
        return REJECT(error, "the precoded design makes its own constraints; leave convolution "
                             "out, or give info_set");
    return MKP_OK;
}

mkp_status read_code_settings(mkp_code_settings *settings, const mkp_code_settings *given,
                              mkp_error *error) {
    TRY(read_settings(settings, sizeof *settings, SIZE_THROUGH(mkp_code_settings, design_seed),
                      given, error));
    TRY(check_sizes(settings, error));
    TRY(check_choices(settings, error));
    TRY(read_design_channel(settings, error));
    TRY(check_precoding(settings, error));
    return settings->exact_length ? check_exact_length(settings, error) : MKP_OK;
}

static mkp_status check_estimator(const struct plan *plan, mkp_error *error) {
    const mkp_code_settings *settings = &plan->settings;
    const bool builtin = transform_is_builtin(&plan->transform);
    if (settings->estimator == MKP_ESTIMATOR_GAUSSIAN && !builtin)
        return REJECT(error, "the gaussian estimator knows only T2, T3 and T5; use "
                             "density-evolution or monte-carlo");
    if (settings->design_frames == 0 && settings->design_seed == 0)
        return MKP_OK;
    if (settings->estimator ? settings->estimator != MKP_ESTIMATOR_MONTE_CARLO : builtin)
        return REJECT(error, "design_frames and design_seed are for the monte-carlo estimator; "
                             "choose that, or leave them out");
    const double most = MOST_MONTE_CARLO_WORK / (monte_carlo_frame_cost(&plan->transform) + 100);
    if (settings->design_frames < 0 || settings->design_frames > most)
        return REJECT(error, "design_frames = %d; for these kernels use 1 to %d",
                      settings->design_frames, (int)most);
    return MKP_OK;
}

static mkp_status check_mother_length(const struct plan *plan, mkp_error *error) {
    const mkp_code_settings *settings = &plan->settings;
    const struct transform *transform = &plan->transform;
    if (transform->length < settings->n)
        return REJECT(error,
                      "the kernels' product is %d, below n = %d; use n = %d, other kernels, or "
                      "none to have them chosen",
                      transform->length, settings->n, transform->length);
    if (transform->length > settings->n && settings->exact_length)
        return REJECT(error,
                      "the kernels' product is %d, above n = %d; with exact_length use n = %d",
                      transform->length, settings->n, transform->length);
    if (transform->length > settings->n && settings->rate_matching == MKP_RATE_MATCHING_NONE)
        return REJECT(error,
                      "the kernels' product is %d, above n = %d; use n = %d, or set rate_matching "
                      "to puncture or shorten",
                      transform->length, settings->n, transform->length);
    return MKP_OK;
}

mkp_status check_plan(const struct plan *plan, mkp_error *error) {
    const mkp_code_settings *settings = &plan->settings;
    const struct transform *transform = &plan->transform;
    if (!settings->sent_positions)
        TRY(check_mother_length(plan, error));
    for (int stage = 0; settings->bit_reversed && stage < transform->stages; ++stage)
        if (transform->kernel[stage].kind != KERNEL_T2)
            return REJECT(error, "bit_reversed needs every kernel to be T2, and kernels[%d] is not",
                          stage);
    if (settings->has_psi && (settings->psi < 0 || settings->psi > transform->stages))
        return REJECT(error, "psi = %d; with %d kernels use 0 to %d", settings->psi,
                      transform->stages, transform->stages);
    return check_estimator(plan, error);
}
