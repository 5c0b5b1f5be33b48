// SPDX-License-Identifier: GPL-3.0-or-later
#include "station/failures.h"

#include "station/rates.h"
#include "support/bits.h"

#include <stdlib.h>

void failures_free(struct failures *self) {
    for (int place = 0; place < OPEN_NUMBERS; ++place)
        free(self->frames[place].values);
    free(self->unused);
}

static struct failed_frame *place_of(struct failures *self, const struct header *header) {
    return &self->frames[header->number % OPEN_NUMBERS];
}

static bool is_extended_by(const struct failed_frame *frame, const struct header *header) {
    return frame->is_held && label_from_field(header->station_field).attempt > 0 &&
           frame->failure.number == header->number && frame->mode == header->mode &&
           frame->length == header->length;
}

struct kept_values *failures_values_for(struct failures *self, const struct header *header) {
    const struct failed_frame *frame = place_of(self, header);
    if (is_extended_by(frame, header) && frame->values)
        return frame->values;
    if (!self->unused)
        self->unused = malloc(sizeof *self->unused);
    if (self->unused)
        self->unused->parts = 0;
    return self->unused;
}

static void release(struct failed_frame *frame) {
    free(frame->values);
    *frame = (struct failed_frame){0};
}

void failures_drop(struct failures *self, const struct header *header) {
    release(place_of(self, header));
}

void failures_hold(struct failures *self, const struct header *header, double snr_db) {
    struct failed_frame *frame = place_of(self, header);
    if (!is_extended_by(frame, header)) {
        release(frame);
        if (header->first_part > 0) // It is quicker to start again than to do without part 0.
            return;
        *frame = (struct failed_frame){
            true, header->mode, header->length, {.number = header->number}, self->unused};
        self->unused = NULL;
    }
    frame->failure.parts = max_int(frame->failure.parts, header->last_part + 1);
    frame->failure.progress += burst_progress(header, snr_db);
}

void failures_keep(struct failures *self, int oldest, int end) {
    for (struct failed_frame *frame = self->frames; frame < self->frames + OPEN_NUMBERS; ++frame)
        if (frame->is_held && (uint8_t)(frame->failure.number - oldest) >= (uint8_t)(end - oldest))
            release(frame);
}

void failures_report(const struct failures *self, struct frame *frame) {
    frame->failure_count = 0;
    for (int place = 0; place < OPEN_NUMBERS; ++place)
        if (self->frames[place].is_held)
            frame->failures[frame->failure_count++] = self->frames[place].failure;
}
