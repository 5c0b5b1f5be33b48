// SPDX-License-Identifier: GPL-3.0-or-later
// The set of spans against an array of flags.
#include "../core/check.h"

#include "station/spans.h"

enum { PLACES = 1200 };

static void compare(const struct spans *spans, const bool *flags) {
    bool listed[PLACES] = {0};
    for (int i = 0; i < spans->count; ++i) {
        const struct span span = spans->at[i];
        CHECK(span.start < span.end && (i == 0 || spans->at[i - 1].end < span.start), "disorder");
        memset(listed + span.start, true, span.end - span.start);
    }
    CHECK(memcmp(listed, flags, PLACES) == 0, "the set has other places");
}

int main(void) {
    struct spans spans = {0};
    bool flags[PLACES] = {0};
    int refusals = 0;
    for (int trial = 0; trial < 100000; ++trial) {
        const int start = below(PLACES - 100);
        const int length = 1 + below(trial % 200 ? 3 : 100);
        const struct span span = {start, start + length};
        CHECK(spans_cover(&spans, span) == !memchr(flags + start, false, length), "wrong cover");
        struct spans larger = spans;
        spans_add_at_least(&larger, span);
        for (int i = 0; i < spans.count; ++i)
            CHECK(spans_cover(&larger, spans.at[i]), "a span has gone");
        CHECK(spans_cover(&larger, span), "the span is missing");
        const bool adds = below(2);
        if ((adds ? spans_add : spans_remove)(&spans, span))
            memset(flags + start, adds, length);
        else
            refusals += spans.count == MOST_SPANS;
        compare(&spans, flags);
    }
    CHECK(refusals > 100, "the set was seldom full");
    return 0;
}
