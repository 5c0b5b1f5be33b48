// SPDX-License-Identifier: GPL-3.0-or-later
// The modes, for an error message.
#pragma once

#include "modem/format/header.h"

#include <string>

namespace gr::mkpolar {

inline std::string mode_list() {
    std::string list = mode_of(1)->name;
    for (int mode = 2; mode <= MODES; ++mode)
        list += (mode < MODES ? ", " : " or ") + std::string(mode_of(mode)->name);
    return list;
}

} // namespace gr::mkpolar
