// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/spans.h"

#include <string.h>

// Puts `count` spans in the place of those from `first` up to `end`.
static bool replace(struct spans *self, int first, int end, const struct span *spans, int count) {
    if (self->count - (end - first) + count > MOST_SPANS)
        return false;
    memmove(self->at + first + count, self->at + end, (self->count - end) * sizeof *self->at);
    memcpy(self->at + first, spans, count * sizeof *spans);
    self->count += count - (end - first);
    return true;
}

static int first_reaching(const struct spans *self, int64_t place) {
    int first = 0;
    while (first < self->count && self->at[first].end < place)
        ++first;
    return first;
}

bool spans_add(struct spans *self, struct span span) {
    if (span.start >= span.end)
        return true;
    const int first = first_reaching(self, span.start);
    int end = first;
    for (; end < self->count && self->at[end].start <= span.end; ++end) {
        span.start = earlier(span.start, self->at[end].start);
        span.end = later(span.end, self->at[end].end);
    }
    return replace(self, first, end, &span, 1);
}

bool spans_remove(struct spans *self, struct span span) {
    const int first = first_reaching(self, span.start + 1);
    int end = first;
    while (end < self->count && self->at[end].start < span.end)
        ++end;
    if (end == first || span.start >= span.end)
        return true;
    struct span rests[2];
    int count = 0;
    if (self->at[first].start < span.start)
        rests[count++] = (struct span){self->at[first].start, span.start};
    if (self->at[end - 1].end > span.end)
        rests[count++] = (struct span){span.end, self->at[end - 1].end};
    return replace(self, first, end, rests, count);
}

void spans_add_at_least(struct spans *self, struct span span) {
    if (spans_add(self, span))
        return;
    const int next = first_reaching(self, span.start);
    if (next < self->count)
        self->at[next].start = span.start;
    else
        self->at[next - 1].end = span.end;
}

bool spans_cover(const struct spans *self, struct span span) {
    const int index = first_reaching(self, span.end);
    return index < self->count && self->at[index].start <= span.start;
}
