// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/survey/close_look.h"

#include "modem/survey/subband.h"
#include "modem/survey/symbol_rate.h"
#include "support/quick_math.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Each step narrows the band by ZOOM, until the signal spans ENOUGH_BINS.
enum { BINS = SURVEY_BINS, ZOOM = 4, ENOUGH_BINS = 48, PEAK_REACH = 5 };

// A peak stands this far above the bins on either side, in one excerpt, and by as many standard
// deviations of the noise.
static const float PEAK_LEVEL = 1.25F, PEAK_DEVIATIONS = 6;

// A part of the band. Frequencies count cycles a sample of the whole.
struct view {
    struct samples samples;
    double centre, width;
};

// Puts the strongest band that lies within `reach` of the view's centre in `band`, if there is one.
static bool find_band(struct view view, double reach, struct found_signal *band) {
    struct survey *survey = survey_create();
    if (!survey)
        return false;
    survey_write(survey, (const float *)view.samples.values, view.samples.count);
    struct found_signal found[MOST_BANDS + MOST_LINES];
    const int count = find_signals(survey_spectrogram(survey), WHITE_NOISE, found);
    survey_destroy(survey);
    for (int i = count - 1; i >= 0; --i)
        if (found[i].width > 0 && fabs(found[i].centre) * view.width < reach)
            *band = (struct found_signal){.centre = view.centre + found[i].centre * view.width,
                                          .width = found[i].width * view.width,
                                          .snr_db = found[i].snr_db};
    return count >= 0;
}

static bool is_too_narrow(struct view view, struct found_signal band) {
    return band.width * BINS < ENOUGH_BINS * view.width &&
           view.samples.count > (ptrdiff_t)ZOOM * (LEAST_FRAMES + 1) * BINS;
}

// Leaves the signal as it is, unless it has a symbol rate. Returns false when out of memory.
static bool examine(struct samples all, struct found_signal *signal) {
    struct view view = {all, 0, 1};
    struct found_signal band = *signal;
    const double reach = signal->width / 2 + (double)PEAK_REACH / BINS;
    float complex *narrowed = NULL;
    bool has_memory = true;
    while (has_memory && is_too_narrow(view, band)) {
        const double centre = (band.centre - view.centre) / view.width;
        view = (struct view){subband(view.samples, centre, ZOOM, ZOOM), band.centre,
                             view.width / ZOOM};
        free(narrowed);
        narrowed = view.samples.values;
        has_memory = narrowed && find_band(view, reach, &band);
    }
    if (has_memory && band.width > 0) {
        const double centre = (band.centre - view.centre) / view.width;
        const double rate = measure_symbol_rate(view.samples, centre, band.width / view.width);
        has_memory = rate >= 0;
        if (rate > 0)
            *signal = (struct found_signal){remainder(band.centre, 1), rate * view.width,
                                            band.snr_db, .has_symbol_rate = true};
    }
    free(narrowed);
    return has_memory;
}

// For each bin, by how many standard deviations it stands out in any excerpt, if it is a peak.
static void find_prominences(const struct excerpts *excerpts, float prominences[BINS]) {
    for (int i = 0; i <= MOST_EXCERPTS; ++i) {
        const float *powers = excerpts->all[i].powers;
        for (int bin = 0; bin < BINS; ++bin) {
            float sides[2] = {1e-30F, 1e-30F};
            for (int away = PEAK_REACH + 1; away <= 3 * PEAK_REACH; ++away) {
                sides[0] += powers[(bin + away) % BINS] / (2 * PEAK_REACH);
                sides[1] += powers[(bin + BINS - away) % BINS] / (2 * PEAK_REACH);
            }
            const float level = powers[bin] / greater(sides[0], sides[1]);
            const float deviations = (level - 1) * sqrtf((float)excerpts->all[i].frames);
            if (level > PEAK_LEVEL)
                prominences[bin] = greater(prominences[bin], deviations);
        }
    }
}

// Returns false if none is left.
static bool take_peak(float prominences[BINS], struct found_signal *peak) {
    int at = 0;
    for (int bin = 0; bin < BINS; ++bin)
        at = prominences[bin] > prominences[at] ? bin : at;
    const bool is_peak = prominences[at] > PEAK_DEVIATIONS;
    *peak = (struct found_signal){.centre = (double)at / BINS - 0.5};
    for (int bin = at - PEAK_REACH; bin <= at + PEAK_REACH; ++bin)
        prominences[(bin + BINS) % BINS] = 0;
    return is_peak;
}

static bool repeats_another(const struct found_signal *found, int count, struct found_signal one) {
    for (int i = 0; i < count; ++i)
        if (found[i].has_symbol_rate && fabs(one.centre - found[i].centre) < found[i].width / 2 &&
            one.width > 0)
            return true;
    return false;
}

// A symbol rate that was found in a passband comes with the passband's centre, which will not do.
static bool is_measured(const struct found_signal *found, int count, struct found_signal band) {
    for (int i = 0; i < count; ++i)
        if (found[i].has_symbol_rate && fabs(band.centre - found[i].centre) < found[i].width / 8)
            return true;
    return false;
}

// Lists the signal after those that were measured more surely. It replaces a band around it, unless
// that has another symbol rate. Returns the new count.
static int replace_passband(struct found_signal *found, int count, struct found_signal signal) {
    int kept = 0;
    for (int i = 0; i < count; ++i) {
        const bool is_around = fabs(signal.centre - found[i].centre) < found[i].width / 2;
        const bool is_other =
            found[i].has_symbol_rate && fabs(found[i].width / signal.width - 1) > 0.01;
        if (is_other || !is_around)
            found[kept++] = found[i];
    }
    int place = 0;
    while (place < kept && found[place].has_symbol_rate)
        ++place;
    memmove(found + place + 1, found + place, (kept - place) * sizeof *found);
    found[place] = signal;
    return kept + 1;
}

// The noise in a receiver's passband looks like one lasting signal, and hides the bursts in it.
static int add_hidden_signals(const struct survey *survey, struct samples all,
                              struct found_signal *found, int count) {
    struct found_signal rough[MOST_BANDS + MOST_LINES];
    const int listed = find_signals(survey_spectrogram(survey), LASTING_SPECTRUM, rough);
    for (int i = 0; i < listed; ++i) {
        if (rough[i].width == 0 || is_measured(found, count, rough[i]))
            continue;
        // It is not cut out and surveyed again, since that would blur the pauses that showed it.
        const double rate = measure_symbol_rate(all, rough[i].centre, rough[i].width);
        if (rate < 0)
            return -1;
        if (rate > 0)
            count = replace_passband(
                found, count, (struct found_signal){rough[i].centre, rate, rough[i].snr_db, true});
    }
    return listed < 0 ? -1 : count;
}

int look_closely(const struct survey *survey, struct found_signal found[MOST_SIGNALS]) {
    struct found_signal rough[MOST_SIGNALS];
    const int listed = find_signals(survey_spectrogram(survey), WHITE_NOISE, rough);
    const struct samples all = excerpts_joined(survey_excerpts(survey));
    int count = listed < 0 || !all.values ? -1 : 0;
    // A weak and narrow signal is neither a band nor a tone. It counts only with a symbol rate.
    float prominences[BINS] = {0};
    find_prominences(survey_excerpts(survey), prominences);
    int candidates = listed;
    while (count == 0 && candidates < listed + MOST_PEAKS &&
           take_peak(prominences, &rough[candidates]))
        ++candidates;
    for (int i = 0; i < candidates && count >= 0; ++i) {
        struct found_signal signal = rough[i];
        if (!examine(all, &signal))
            count = -1;
        else if ((i < listed || signal.has_symbol_rate) && !repeats_another(found, count, signal))
            found[count++] = signal;
    }
    if (count >= 0)
        count = add_hidden_signals(survey, all, found, count);
    free(all.values);
    return count;
}
