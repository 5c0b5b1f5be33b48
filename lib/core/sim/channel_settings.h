// SPDX-License-Identifier: GPL-3.0-or-later
// The part of the simulator's settings that describes a channel.
#pragma once

#include <mkpolar/simulate.h>

// Copies the caller's settings, and checks their channel, its level and the modulation.
mkp_status read_channel_settings(mkp_sim_settings *settings, const mkp_sim_settings *given,
                                 mkp_error *error);
