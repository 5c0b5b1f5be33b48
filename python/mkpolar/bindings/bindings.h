// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/decoder_settings.h"

#include <mkpolar/simulate.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <optional>

namespace py = pybind11;

template <typename T>
using array_of = py::array_t<T, py::array::c_style>;

using crc_tuple = std::tuple<int, uint32_t, uint32_t>;

inline mkp_crc to_crc(const crc_tuple &crc) {
    return {std::get<0>(crc), std::get<1>(crc), std::get<2>(crc)};
}

// Calls a C function that may take long, letting other Python threads run meanwhile.
template <typename Function, typename... Arguments>
void call_released(Function function, Arguments... arguments) {
    const py::gil_scoped_release released;
    gr::mkpolar::call(function, arguments...);
}

gr::mkpolar::decoder_options make_options(int list_size, bool adaptive,
                                          const std::string &arithmetic,
                                          const std::optional<std::string> &isa,
                                          bool approximate_t5);

gr::mkpolar::decoder_settings make_settings(const gr::mkpolar::decoder_options &options,
                                            const std::string &algorithm, bool soft_output,
                                            std::optional<double> llr_scale);

// The code's settings, in the form that the constructor of the bound class takes.
py::dict describe(const mkp_code *code);

// The channel, its level and the modulation, as _channels.py gives them.
mkp_sim_settings to_channel(const py::dict &given);

void bind_analysis(py::module_ &module);
void bind_code(py::module_ &module);
void bind_decoder(py::module_ &module);
void bind_simulation(py::module_ &module);
void bind_blocks(py::module_ &module);
void bind_survey(py::module_ &module);
void bind_repair(py::module_ &module);
void bind_radio(py::module_ &module);
void bind_station(py::module_ &module);
