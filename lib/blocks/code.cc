// SPDX-License-Identifier: GPL-3.0-or-later
#include "decoder_settings.h"

#include <gnuradio/logger.h>

#include <mutex>

namespace gr::mkpolar {

namespace {

void advise_on_estimator(const mkp_code_settings &given, const mkp_code_settings &chosen) {
    if (given.estimator != MKP_ESTIMATOR_AUTO || chosen.estimator != MKP_ESTIMATOR_MONTE_CARLO ||
        given.info_set || given.design_frames || given.design_seed ||
        chosen.design == MKP_DESIGN_DISTANCE || (chosen.has_psi && chosen.psi == 0))
        return;
    static std::once_flag said;
    std::call_once(said, [] {
        logger("mkpolar").warn("own kernels are designed by Monte Carlo, which cannot rank good "
                               "inputs; MKP_ESTIMATOR_DENSITY_EVOLUTION often gives a better code");
    });
}

} // namespace

code::~code() { mkp_code_destroy(d_code); }

code::sptr code::make(const mkp_code_settings &settings) {
    sptr made(new code);
    call(mkp_code_create, &settings, &made->d_code);
    advise_on_estimator(settings, *mkp_code_describe(made->d_code));
    return made;
}

code::sptr code::make_nr(mkp_nr_channel channel, int n, int k, int rnti) {
    sptr made(new code);
    call(mkp_code_create_nr, channel, n, k, rnti, &made->d_code);
    return made;
}

code::sptr code::extended(int more) const {
    sptr made(new code);
    call(mkp_code_extend, d_code, more, &made->d_code);
    return made;
}

code::sptr code::make(int n, int k) {
    mkp_code_settings settings{};
    settings.size = sizeof settings;
    settings.n = n;
    settings.k = k;
    return make(settings);
}

int code::n() const { return mkp_code_describe(d_code)->n; }
int code::k() const { return mkp_code_describe(d_code)->k; }
const mkp_code *code::get() const { return d_code; }

const code::sptr &warn_of_decoder(const code::sptr &code, const mkp_decoder_settings &settings) {
    if (mkp_code_describe(checked(code).get())->constraint_count == 0 &&
        settings.arithmetic != MKP_ARITHMETIC_FIXED8)
        return code;
    const decoder_handle decoder(code, &settings);
    if (const char *warning = mkp_decoder_warning(decoder.get()))
        logger("mkpolar").warn("{:s}", warning);
    return code;
}

} // namespace gr::mkpolar
