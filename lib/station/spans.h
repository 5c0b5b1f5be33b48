// SPDX-License-Identifier: GPL-3.0-or-later
// A bounded set of places in a byte stream, as ascending spans that do not touch.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MOST_SPANS = 128 };

struct span {
    int64_t start;
    int64_t end;
};

struct spans {
    int count;
    struct span at[MOST_SPANS];
};

static inline int64_t earlier(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int64_t later(int64_t a, int64_t b) { return a > b ? a : b; }

// These return false, and change nothing, if the result would have too many spans.
bool spans_add(struct spans *spans, struct span span);
bool spans_remove(struct spans *spans, struct span span);

// Always adds the span. If the set is full, it adds the gap to a neighbour too.
void spans_add_at_least(struct spans *spans, struct span span);

bool spans_cover(const struct spans *spans, struct span span);
