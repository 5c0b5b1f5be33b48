// SPDX-License-Identifier: GPL-3.0-or-later
// Status codes, error messages and the rule that all settings structs follow.
//
// A settings struct starts with its own size, and zero is the default of every optional field:
//
//     mkp_code_settings settings = {.size = sizeof settings, .n = 144, .k = 72};
//
// Later releases only append fields, so a compiled program keeps working.
#ifndef MKPOLAR_STATUS_H
#define MKPOLAR_STATUS_H

#ifdef __cplusplus
#define MKP_API extern "C" __attribute__((visibility("default")))
#else
#define MKP_API __attribute__((visibility("default")))
#endif

typedef enum mkp_status {
    MKP_OK = 0,
    MKP_INVALID_ARGUMENT = 1,
    MKP_OUT_OF_MEMORY = 2,
} mkp_status;

// Filled in when a call fails. Every function that takes one also accepts NULL.
typedef struct mkp_error {
    char message[256];
} mkp_error;

// The library's version, such as "1.1.0".
MKP_API const char *mkp_version(void);

#endif
