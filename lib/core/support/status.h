// SPDX-License-Identifier: GPL-3.0-or-later
// Reporting failures, and reading settings from callers built against another release.
#pragma once

#include <mkpolar/status.h>

#include <stddef.h>

__attribute__((format(printf, 2, 3))) void set_message(mkp_error *error, const char *format, ...);

#define REJECT(error, ...) (set_message(error, __VA_ARGS__), MKP_INVALID_ARGUMENT)
#define NO_MEMORY(error) (set_message(error, "out of memory"), MKP_OUT_OF_MEMORY)

// Returns a failed status to the caller. Use it only while nothing needs freeing.
#define TRY(call)                                                                                  \
    do {                                                                                           \
        const mkp_status tried = (call);                                                           \
        if (tried != MKP_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

// Copies the struct `given` to `own`. `first_size` is its size in release d0e1f00; fields that
// the caller's release lacks become zero.
mkp_status read_settings(void *own, size_t own_size, size_t first_size, const void *given,
                         mkp_error *error);

#define SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(((type *)NULL)->field))
