// SPDX-License-Identifier: GPL-3.0-or-later
#include "support/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LARGEST_SETTINGS = 4096 };

const char *mkp_version(void) { return MKP_VERSION; }

void set_message(mkp_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

mkp_status read_settings(void *own, size_t own_size, size_t first_size, const void *given,
                         mkp_error *error) {
    if (!given)
        return REJECT(error, "settings is NULL; pass a settings struct");
    size_t size;
    memcpy(&size, given, sizeof size);
    if (size < first_size || size > LARGEST_SETTINGS)
        return REJECT(error, "settings.size = %zu; set it to the struct's sizeof, %zu", size,
                      own_size);
    for (size_t i = own_size; i < size; ++i)
        if (((const unsigned char *)given)[i])
            return REJECT(error, "the settings use a field that version %s lacks; upgrade mkpolar",
                          MKP_VERSION);
    memset(own, 0, own_size);
    memcpy(own, given, size < own_size ? size : own_size);
    memcpy(own, &own_size, sizeof own_size);
    return MKP_OK;
}
