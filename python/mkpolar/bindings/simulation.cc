// SPDX-License-Identifier: GPL-3.0-or-later
// The simulator and the tuner. _simulation.py has converted and checked the arguments' types.
#include "bindings.h"

#include <mkpolar/tune.h>

using namespace gr::mkpolar;

namespace {

// The last is the frames that maximum likelihood would have lost too, where those are counted.
using counts_tuple = std::tuple<uint64_t, uint64_t, uint64_t, uint64_t, std::optional<uint64_t>>;

counts_tuple to_tuple(const mkp_counts &counts, std::optional<uint64_t> ml_errors = std::nullopt) {
    return {counts.frames, counts.block_errors, counts.undetected_errors, counts.bit_errors,
            ml_errors};
}

// Python functions called from C. An exception, Ctrl-C included, ends the run and is thrown after.
struct callbacks {
    py::object progress;
    py::object sum;
    std::exception_ptr failure;
    std::optional<uint64_t> ml_errors = std::nullopt;

    template <typename Call>
    bool guard(Call call) {
        const py::gil_scoped_acquire held;
        try {
            call();
            if (PyErr_CheckSignals() != 0)
                throw py::error_already_set();
        } catch (...) {
            failure = std::current_exception();
        }
        return !failure;
    }

    void rethrow() const {
        if (failure)
            std::rethrow_exception(failure);
    }
};

bool report_counts(void *user, const mkp_counts *counts) {
    auto &self = *static_cast<callbacks *>(user);
    return self.guard([&] { self.progress(to_tuple(*counts, self.ml_errors)); });
}

bool report_search(void *user, int tried, const mkp_counts *best) {
    auto &self = *static_cast<callbacks *>(user);
    bool wanted = false;
    return self.guard([&] { wanted = self.progress(tried, to_tuple(*best)).cast<bool>(); }) &&
           wanted;
}

void sum_over_ranks(void *user, uint64_t *values, size_t count) {
    auto &self = *static_cast<callbacks *>(user);
    self.guard([&] { self.sum(py::memoryview::from_buffer(values, {count}, {sizeof *values})); });
}

counts_tuple simulate(const code &code, const decoder_settings &decoder, const py::dict &given) {
    callbacks calls{given["progress"], given["sum"], nullptr};
    mkp_sim_settings settings = to_channel(given);
    settings.seed = given["seed"].cast<uint64_t>();
    settings.max_errors = given["errors"].cast<uint64_t>();
    settings.max_frames = given["frames"].cast<uint64_t>();
    settings.max_seconds = given["seconds"].cast<double>();
    settings.threads = given["threads"].cast<int>();
    settings.rank = given["rank"].cast<int>();
    settings.ranks = given["ranks"].cast<int>();
    settings.min_confidence = given["min_confidence"].cast<double>();
    std::vector<const mkp_code *> extensions;
    for (const code::sptr &longer : given["extensions"].cast<std::vector<code::sptr>>())
        extensions.push_back(longer->get());
    settings.extensions = extensions.data();
    settings.extension_count = static_cast<int>(extensions.size());
    settings.sum = sum_over_ranks;
    settings.progress = report_counts;
    settings.user = &calls;
    mkp_counts counts{};
    std::tie(counts.frames, counts.block_errors, counts.undetected_errors, counts.bit_errors,
             calls.ml_errors) = given["counts"].cast<counts_tuple>();
    settings.ml_errors = calls.ml_errors ? &*calls.ml_errors : nullptr;
    call_released(mkp_simulate, code.get(), decoder.get(), &settings, &counts);
    calls.rethrow();
    return to_tuple(counts, calls.ml_errors);
}

py::tuple tune(const decoder_settings &decoder, const py::dict &given) {
    callbacks calls{given["progress"], py::none(), nullptr};
    std::vector<mkp_crc> crcs;
    for (const crc_tuple &crc : given["crcs"].cast<std::vector<crc_tuple>>())
        crcs.push_back(to_crc(crc));
    mkp_tune_settings settings{};
    settings.size = sizeof settings;
    settings.n = given["n"].cast<int>();
    settings.k = given["k"].cast<int>();
    settings.crcs = crcs.data();
    settings.crc_count = static_cast<int>(crcs.size());
    settings.exact_length = given["exact_length"].cast<bool>();
    settings.channel = static_cast<mkp_channel>(given["channel"].cast<int>());
    settings.threads = given["threads"].cast<int>();
    settings.ebn0 = given["ebn0"].cast<double>();
    settings.seconds = given["seconds"].cast<double>();
    settings.seed = given["seed"].cast<uint64_t>();
    settings.precoded = given["precoded"].cast<bool>();
    const auto resume = given["resume"].cast<std::optional<code::sptr>>();
    settings.resume = resume ? (*resume)->get() : nullptr;
    settings.estimator = static_cast<mkp_estimator>(given["estimator"].cast<int>());
    settings.bits_per_symbol = given["bits_per_symbol"].cast<int>();
    settings.progress = report_search;
    settings.user = &calls;
    mkp_code *winner = nullptr;
    mkp_counts counts{};
    call_released(mkp_tune, &settings, decoder.get(), &winner, &counts);
    const std::unique_ptr<mkp_code, decltype(&mkp_code_destroy)> owner(winner, mkp_code_destroy);
    calls.rethrow();
    return py::make_tuple(describe(winner), to_tuple(counts));
}

} // namespace

void bind_simulation(py::module_ &module) {
    module.def("simulate", &simulate);
    module.def("tune", &tune);
    module.def("finite_length_limit", &mkp_finite_length_limit);
    module.def("channel_probability", [](int channel, int n, int k, double ebn0) {
        return mkp_channel_probability(static_cast<mkp_channel>(channel), n, k, ebn0);
    });
    module.def("channel_capacity", [](int channel, int bits_per_symbol, double level) {
        return mkp_channel_capacity(static_cast<mkp_channel>(channel), bits_per_symbol, level);
    });
    module.def("confidence_interval", [](uint64_t errors, uint64_t frames) {
        std::pair<double, double> interval;
        mkp_confidence_interval(errors, frames, &interval.first, &interval.second);
        return interval;
    });
}
