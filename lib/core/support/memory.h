// SPDX-License-Identifier: GPL-3.0-or-later
// How much memory there is. Linux grants more than it has, and kills the process that then uses it.
#pragma once

#include <stddef.h>

// In bytes, within the limits of the process and its container.
double memory_available(void);

enum { ALIGNMENT = 64 };

// Zeroed, and aligned for any vector; for free(). NULL when out of memory.
void *allocate_aligned(size_t bytes);
