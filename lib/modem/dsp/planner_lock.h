// SPDX-License-Identifier: GPL-3.0-or-later
// A process has one FFTW planner, which is not thread-safe, and GNU Radio's blocks use it too.
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

// Calls `plan` while it holds GNU Radio's lock on the planner.
#ifdef WITHOUT_GNURADIO
static inline void with_planner_locked(void (*plan)(void)) { plan(); }
#else
void with_planner_locked(void (*plan)(void));
#endif

#ifdef __cplusplus
}
#endif
