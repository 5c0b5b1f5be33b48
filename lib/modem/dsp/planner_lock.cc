// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/planner_lock.h"

#include <gnuradio/fft/fft.h>

void with_planner_locked(void (*plan)()) {
    const std::lock_guard lock(gr::fft::planner::mutex());
    plan();
}
