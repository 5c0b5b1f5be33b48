// SPDX-License-Identifier: GPL-3.0-or-later
// Codes, their analysis and encoding. _code.py has converted and checked the arguments' types.
#include "bindings.h"

#include <gnuradio/logger.h>
#include <mkpolar/analysis.h>

using namespace gr::mkpolar;

namespace {

// Each kernel's size and its entries row by row, which are empty for a built-in one.
using kernel_list = std::vector<std::pair<int, std::vector<uint8_t>>>;

std::vector<mkp_kernel> to_kernels(const kernel_list &given) {
    std::vector<mkp_kernel> kernels;
    for (const auto &[size, matrix] : given)
        kernels.push_back({size, matrix.empty() ? nullptr : matrix.data()});
    return kernels;
}

// Each constraint's position and its sources.
using constraint_list = std::vector<std::pair<int, std::vector<int>>>;

std::vector<mkp_constraint> to_constraints(const constraint_list &given) {
    std::vector<mkp_constraint> constraints;
    constraints.reserve(given.size() + 1); // an empty list must not look like none
    for (const auto &[position, sources] : given)
        constraints.push_back({position, static_cast<int>(sources.size()), sources.data()});
    return constraints;
}

using position_list = std::optional<std::vector<int>>;

// The C settings hold no lengths, so these are checked here.
const int *positions_in(const position_list &list, const char *name, int wanted, const char *what) {
    if (list && static_cast<int>(list->size()) != wanted)
        throw std::invalid_argument(fmt::format("{} has {} entries; give one for each of the {} {}",
                                                name, list->size(), wanted, what));
    return list ? list->data() : nullptr;
}

position_list list_of(const int *positions, int count) {
    return positions ? position_list(std::in_place, positions, positions + count) : std::nullopt;
}

code::sptr make_code(const py::dict &given) {
    const auto matrices = given["kernels"].cast<kernel_list>();
    const auto kernels = to_kernels(matrices);
    auto info_set = given["info_set"].cast<std::optional<std::vector<int>>>();
    const auto design_ebn0 = given["design_ebn0"].cast<std::optional<double>>();
    const auto psi = given["psi"].cast<std::optional<int>>();
    const auto listed = given["constraints"].cast<std::optional<constraint_list>>();
    const auto constraints = listed ? to_constraints(*listed) : std::vector<mkp_constraint>();
    mkp_code_settings settings{};
    settings.size = sizeof settings;
    settings.n = given["n"].cast<int>();
    settings.k = given["k"].cast<int>();
    settings.kernels = kernels.empty() ? nullptr : kernels.data();
    settings.kernel_count = static_cast<int>(kernels.size());
    settings.search_order = given["search_order"].cast<bool>();
    settings.bit_reversed = given["bit_reversed"].cast<bool>();
    settings.rate_matching = static_cast<mkp_rate_matching>(given["rate_matching"].cast<int>());
    settings.crc = to_crc(given["crc"].cast<crc_tuple>());
    if (info_set) {
        info_set->reserve(1); // an empty set must not look like none
        settings.info_set = info_set->data();
        settings.info_count = static_cast<int>(info_set->size());
    }
    settings.design = static_cast<mkp_design>(given["design"].cast<int>());
    settings.has_design_ebn0 = design_ebn0.has_value();
    settings.design_ebn0 = design_ebn0.value_or(0);
    settings.has_psi = psi.has_value();
    settings.psi = psi.value_or(0);
    settings.estimator = static_cast<mkp_estimator>(given["estimator"].cast<int>());
    settings.design_frames = given["design_frames"].cast<int>();
    settings.design_seed = given["design_seed"].cast<uint64_t>();
    settings.design_list_size = given["design_list_size"].cast<int>();
    settings.exact_length = given["exact_length"].cast<bool>();
    settings.constraints = listed ? constraints.data() : nullptr;
    settings.constraint_count = static_cast<int>(constraints.size());
    settings.convolution = given["convolution"].cast<uint64_t>();
    settings.systematic = given["systematic"].cast<bool>();
    const auto sent = given["sent_positions"].cast<position_list>();
    const auto message = given["message_positions"].cast<position_list>();
    const auto payload = given["systematic_positions"].cast<position_list>();
    settings.sent_positions = positions_in(sent, "sent_positions", settings.n, "bits sent");
    settings.message_positions = positions_in(
        message, "message_positions", settings.k + settings.crc.width, "payload and CRC bits");
    settings.systematic_positions =
        positions_in(payload, "systematic_positions", settings.k, "payload bits");
    const auto probability = given["design_probability"].cast<std::optional<double>>();
    settings.design_channel = static_cast<mkp_channel>(given["design_channel"].cast<int>());
    settings.design_bits_per_symbol = given["design_bits_per_symbol"].cast<int>();
    settings.has_design_probability = probability.has_value();
    settings.design_probability = probability.value_or(0);
    const py::gil_scoped_release released;
    return code::make(settings);
}

array_of<double> reliabilities(const code &self) {
    array_of<double> means(mkp_code_mother_length(self.get()));
    call_released(mkp_code_reliabilities, self.get(), means.mutable_data());
    return means;
}

std::pair<int, bool> min_distance(const code &self) {
    std::pair<int, bool> result;
    call_released(mkp_code_min_distance, self.get(), &result.first, &result.second);
    return result;
}

double estimate_sc_bler(const code &self, double ebn0) {
    double bler = 0;
    call_released(mkp_code_estimate_sc_bler, self.get(), ebn0, &bler);
    return bler;
}

std::string warning(const code &self) {
    mkp_error text{};
    const py::gil_scoped_release released;
    return mkp_code_is_hopeless(self.get(), &text) ? text.message : "";
}

array_of<uint8_t> encode(const code::sptr &self, const array_of<uint8_t> &bits) {
    const py::ssize_t frames = bits.size() / self->k();
    array_of<uint8_t> codewords(frames * self->n());
    uint8_t *out = codewords.mutable_data();
    {
        const py::gil_scoped_release released;
        mkp_encode(encoder_handle(self).get(), bits.data(), frames, out);
    }
    return codewords;
}

// The spectrum, or with `k` the rows that reach it.
array_of<int> spectrum(const kernel_list &matrices, std::optional<int> k) {
    const auto kernels = to_kernels(matrices);
    const int count = static_cast<int>(kernels.size());
    int length = 0;
    call(mkp_kernels_length, kernels.data(), count, &length);
    array_of<int> result(std::clamp(k.value_or(length), 0, length));
    if (k)
        call_released(mkp_spectrum_rows, kernels.data(), count, *k, result.mutable_data());
    else
        call_released(mkp_spectrum, kernels.data(), count, result.mutable_data());
    return result;
}

crc_tuple crc_by_name(const std::string &name) {
    mkp_crc crc{};
    call(mkp_crc_by_name, name.c_str(), &crc);
    return {crc.width, crc.polynomial, crc.start};
}

} // namespace

py::dict describe(const mkp_code *code) {
    using py::literals::operator""_a;
    const mkp_code_settings &settings = *mkp_code_describe(code);
    kernel_list kernels;
    for (const mkp_kernel *kernel = settings.kernels;
         kernel < settings.kernels + settings.kernel_count; ++kernel)
        kernels.emplace_back(
            kernel->size,
            std::vector(kernel->matrix,
                        kernel->matrix + static_cast<ptrdiff_t>(kernel->size) * kernel->size));
    constraint_list constraints;
    for (const mkp_constraint *own = settings.constraints;
         own < settings.constraints + settings.constraint_count; ++own)
        constraints.emplace_back(own->position,
                                 std::vector(own->sources, own->sources + own->count));
    return py::dict(
        "n"_a = settings.n, "k"_a = settings.k, "kernels"_a = kernels, "search_order"_a = false,
        "bit_reversed"_a = settings.bit_reversed,
        "rate_matching"_a = static_cast<int>(settings.rate_matching),
        "crc"_a = crc_tuple(settings.crc.width, settings.crc.polynomial, settings.crc.start),
        "info_set"_a = std::vector(settings.info_set, settings.info_set + settings.info_count),
        "design"_a = static_cast<int>(settings.design), "design_ebn0"_a = settings.design_ebn0,
        "psi"_a = settings.has_psi ? std::optional(settings.psi) : std::nullopt,
        "estimator"_a = static_cast<int>(settings.estimator),
        "design_frames"_a = settings.design_frames, "design_seed"_a = settings.design_seed,
        "design_list_size"_a = settings.design_list_size, "exact_length"_a = false,
        "constraints"_a = constraints, "convolution"_a = 0, "systematic"_a = settings.systematic,
        "sent_positions"_a = list_of(settings.sent_positions, settings.n),
        "message_positions"_a = list_of(settings.message_positions, settings.info_count),
        "systematic_positions"_a = list_of(settings.systematic_positions, settings.k),
        "design_channel"_a = static_cast<int>(settings.design_channel),
        "design_bits_per_symbol"_a = settings.design_bits_per_symbol,
        "design_probability"_a = settings.has_design_probability
                                     ? std::optional(settings.design_probability)
                                     : std::nullopt);
}

void bind_code(py::module_ &module) {
    py::class_<code, code::sptr>(module, "Code")
        .def(py::init(&make_code))
        .def(py::init([](const code &shorter, int more) {
            const py::gil_scoped_release released;
            return shorter.extended(more);
        }))
        .def(py::init([](int channel, int n, int k, int rnti) {
            return code::make_nr(static_cast<mkp_nr_channel>(channel), n, k, rnti);
        }))
        .def("_describe", [](const code &self) { return describe(self.get()); })
        .def("_fingerprint", [](const code &self) { return mkp_code_fingerprint(self.get()); })
        .def("_sent_positions",
             [](const code &self) {
                 return array_of<int>(self.n(), mkp_code_sent_positions(self.get()));
             })
        .def("_systematic_positions",
             [](const code &self) {
                 const int *positions = mkp_code_systematic_positions(self.get());
                 return array_of<int>(positions ? self.k() : 0, positions);
             })
        .def("_warning", &warning)
        .def("_reliabilities", &reliabilities)
        .def("_min_distance", &min_distance)
        .def("_estimate_sc_bler", &estimate_sc_bler)
        .def("_encode", &encode);
    module.def("spectrum", &spectrum);
    module.def("crc_by_name", &crc_by_name);
}

PYBIND11_MODULE(_native, module) {
    module.attr("version") = mkp_version();
    bind_code(module);
    bind_analysis(module);
    bind_decoder(module);
    bind_simulation(module);
    bind_blocks(module);
    bind_survey(module);
    bind_repair(module);
    bind_radio(module);
    bind_station(module);
}
