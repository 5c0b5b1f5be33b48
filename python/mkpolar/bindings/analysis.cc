// SPDX-License-Identifier: GPL-3.0-or-later
// A code's matrices, weight spectrum and bounds. Python has checked the arguments' types.
#include "bindings.h"

#include <mkpolar/analysis.h>

using namespace gr::mkpolar;

namespace {

using weight_terms = std::vector<std::pair<int, uint64_t>>;

// NumPy reserves pages only as they are written, so a size that the library refuses costs little.
// Still, it must be asked first, since its message is the better one.
array_of<uint8_t> matrix_or_none(py::ssize_t rows, py::ssize_t columns) {
    return array_of<uint8_t>({rows * columns <= py::ssize_t{1} << 31 ? rows : 0, columns});
}

array_of<uint8_t> generator_matrix(const code &code) {
    array_of<uint8_t> matrix = matrix_or_none(code.k(), code.n());
    call_released(mkp_code_generator_matrix, code.get(),
                  matrix.size() ? matrix.mutable_data() : nullptr);
    return matrix;
}

array_of<uint8_t> parity_check_matrix(const code &code) {
    for (int rows = code.n() - code.k();;) {
        array_of<uint8_t> matrix = matrix_or_none(rows, code.n());
        rows = static_cast<int>(matrix.shape(0));
        call_released(mkp_code_parity_check_matrix, code.get(), matrix.mutable_data(), &rows);
        if (rows == matrix.shape(0))
            return matrix;
    }
}

std::pair<weight_terms, bool> weight_spectrum(const code &code, int count, double effort) {
    std::vector<mkp_weight_term> terms(count);
    std::pair<weight_terms, bool> result;
    call_released(mkp_code_weight_spectrum, code.get(), effort, terms.data(), &count,
                  &result.second);
    for (int i = 0; i < count; ++i)
        result.first.emplace_back(terms[i].weight, terms[i].count);
    return result;
}

double union_bound(int n, int k, const weight_terms &given, const py::dict &channel) {
    std::vector<mkp_weight_term> terms;
    for (const auto &[weight, count] : given)
        terms.push_back({weight, count});
    const mkp_sim_settings settings = to_channel(channel);
    double bler = 0;
    call(mkp_union_bound, n, k, terms.data(), static_cast<int>(terms.size()), &settings, &bler);
    return bler;
}

double estimate_sc_bler_on(const code &code, const py::dict &channel) {
    const mkp_sim_settings settings = to_channel(channel);
    double bler = 0;
    call_released(mkp_code_estimate_sc_bler_on, code.get(), &settings, &bler);
    return bler;
}

py::tuple describe_kernel(int size, const std::vector<uint8_t> &matrix) {
    const mkp_kernel kernel{size, matrix.empty() ? nullptr : matrix.data()};
    mkp_kernel_description description{};
    call(mkp_kernel_describe, &kernel, &description);
    std::vector<std::vector<int>> polynomials;
    for (const int *coefficients : description.erasure_polynomials)
        polynomials.emplace_back(coefficients, coefficients + size + 1);
    polynomials.resize(size);
    return py::make_tuple(
        std::vector(description.partial_distances, description.partial_distances + size),
        description.exponent, polynomials);
}

} // namespace

mkp_sim_settings to_channel(const py::dict &given) {
    const auto probability = given["probability"].cast<std::optional<double>>();
    mkp_sim_settings settings{};
    settings.size = sizeof settings;
    settings.channel = static_cast<mkp_channel>(given["channel"].cast<int>());
    settings.has_probability = probability.has_value();
    settings.probability = probability.value_or(0);
    settings.ebn0 = given["ebn0"].cast<std::optional<double>>().value_or(0);
    settings.bits_per_symbol = given["bits_per_symbol"].cast<int>();
    return settings;
}

void bind_analysis(py::module_ &module) {
    module.def("generator_matrix", &generator_matrix);
    module.def("parity_check_matrix", &parity_check_matrix);
    module.def("weight_spectrum", &weight_spectrum);
    module.def("union_bound", &union_bound);
    module.def("estimate_sc_bler_on", &estimate_sc_bler_on);
    module.def("describe_kernel", &describe_kernel);
}
