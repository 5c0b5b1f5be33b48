// SPDX-License-Identifier: GPL-3.0-or-later
// Sorts the positions of a node into classes that have the same density. They depend only on how
// the bits are sent, so all the nodes of one depth share them. Without QAM and rate matching there
// is one class.
#pragma once

#include "code/code.h"
#include "code/modulation.h"

// How often a code bit is sent at each level of the modulation.
struct sending {
    int copies[MOST_AXIS_BITS];
    bool is_shortened;
};

struct classes {
    int length; // of a node
    int count;
    int *of_position; // [length]
    int *example;     // [count]: a position in each
};

// Fills sendings[mother length] and classes[stages + 1], which start zeroed. Returns false when out
// of memory. Each of the classes is to be freed either way.
bool find_classes(const struct plan *plan, int stages, struct sending *sendings,
                  struct classes *classes);
void classes_free(struct classes *classes);
