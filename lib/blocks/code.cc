// SPDX-License-Identifier: GPL-3.0-or-later
#include "handles.h"

#include <gnuradio/logger.h>

namespace gr::mkpolar {

code::code(const mkp_code_settings &settings) { call(mkp_code_create, &settings, &d_code); }
code::~code() { mkp_code_destroy(d_code); }

code::sptr code::make(const mkp_code_settings &settings) { return sptr(new code(settings)); }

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

const code::sptr &warn_if_slow(const code::sptr &code, const decoder_options &options) {
    if (mkp_code_describe(checked(code).get())->constraint_count == 0)
        return code;
    const decoder_handle decoder(code, c_settings(options).get());
    if (const char *warning = mkp_decoder_warning(decoder.get()))
        logger("mkpolar").warn("{:s}", warning);
    return code;
}

} // namespace gr::mkpolar
