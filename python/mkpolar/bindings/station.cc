// SPDX-License-Identifier: GPL-3.0-or-later
// The station's blocks, which are public as bound here, and what is behind Python's Station.
#include "bindings.h"
#include "blocks/station_handle.h"

#include <pybind11/complex.h>

namespace {

using gr::mkpolar::link_station;
using gr::mkpolar::loop_delay;
using gr::mkpolar::station_handle;

py::object to_object(const pmt::pmt_t &value) {
    if (pmt::is_symbol(value))
        return py::str(pmt::symbol_to_string(value));
    if (pmt::is_integer(value))
        return py::int_(pmt::to_long(value));
    return pmt::is_null(value) ? py::object(py::none()) : py::float_(pmt::to_double(value));
}

py::dict to_dict(const pmt::pmt_t &statistics) {
    std::vector<pmt::pmt_t> entries; // PMT keeps them with the latest first.
    for (pmt::pmt_t rest = statistics; !pmt::is_null(rest); rest = pmt::cdr(rest))
        entries.insert(entries.begin(), pmt::car(rest));
    py::dict all;
    for (const pmt::pmt_t &entry : entries)
        all[to_object(pmt::car(entry))] = to_object(pmt::cdr(entry));
    return all;
}

// Another thread may hold the station for as long as a burst takes to decode.
template <typename Function>
auto unlocked(Function function) {
    const py::gil_scoped_release released;
    return function();
}

template <typename Station>
py::dict statistics_of(const Station &self) {
    return to_dict(unlocked([&] { return self.statistics(); }));
}

station_handle::payload to_payload(const py::buffer &payload) {
    const auto bytes = py::memoryview(payload).attr("tobytes")().cast<std::string>();
    return {bytes.begin(), bytes.end()};
}

template <auto take>
py::list take_all(station_handle &self) {
    py::list payloads;
    while (const auto payload = unlocked([&] { return (self.*take)(); }))
        payloads.append(py::bytes(std::string(payload->begin(), payload->end())));
    return payloads;
}

array_of<gr_complex> run_station(station_handle &self, const array_of<gr_complex> &heard) {
    array_of<gr_complex> sent(heard.size());
    auto *const samples = reinterpret_cast<float *>(sent.mutable_data());
    unlocked([&] {
        const auto held = self.lock();
        station_run(self.get(), reinterpret_cast<const float *>(heard.data()), samples,
                    heard.size());
    });
    return sent;
}

// The arguments are the fields of the settings, in their order.
template <typename Make>
auto from_settings(Make make) {
    return py::init([make](int address, int peer, double samples_per_symbol,
                           const std::string &duplex, const std::string &mode,
                           bool incremental_redundancy, int64_t patience, bool give_up,
                           int64_t queue_limit, int list_size, double amplitude, bool bursts_only,
                           int64_t lead_in) {
        return make(link_station::settings{address, peer, samples_per_symbol, duplex, mode,
                                           incremental_redundancy, patience, give_up, queue_limit,
                                           list_size, amplitude, bursts_only, lead_in});
    });
}

void bind_station_blocks(py::module_ &module) {
    const link_station::settings usual;
    py::class_<link_station, gr::block, gr::basic_block, link_station::sptr>(
        module, "link_station",
        "A Station as a block: PDUs on port 'in' leave the peer's port 'out', once and in order.")
        .def(from_settings(&link_station::create), py::arg("address") = usual.address,
             py::arg("peer") = usual.peer, py::arg("samples_per_symbol") = usual.samples_per_symbol,
             py::arg("duplex") = usual.duplex, py::arg("mode") = usual.mode, py::kw_only(),
             py::arg("incremental_redundancy") = usual.incremental_redundancy,
             py::arg("patience") = usual.patience, py::arg("give_up") = usual.give_up,
             py::arg("queue_limit") = usual.queue_limit, py::arg("list_size") = usual.list_size,
             py::arg("amplitude") = usual.amplitude, py::arg("bursts_only") = usual.bursts_only,
             py::arg("lead_in") = usual.lead_in)
        .def(
            "send",
            [](link_station &self, const py::buffer &payload) {
                const auto bytes = to_payload(payload);
                return unlocked([&] { return self.send(bytes); });
            },
            py::arg("payload"), "Returns False, with nothing queued, if the queue is full.")
        .def("give_up", &link_station::give_up, py::call_guard<py::gil_scoped_release>(),
             "Gives up every payload that is not acknowledged.")
        .def("statistics", &statistics_of<link_station>, "As Station.statistics.");
    py::class_<loop_delay, gr::hier_block2, gr::basic_block, loop_delay::sptr>(
        module, "loop_delay", "Delays complex samples, and may close a loop.")
        .def(py::init([](int64_t samples) { return loop_delay::create({samples}); }),
             py::arg("samples") = loop_delay::settings().samples);
}

} // namespace

void bind_station(py::module_ &module) {
    bind_station_blocks(module);
    py::class_<station_handle>(module, "station")
        .def(from_settings([](const link_station::settings &settings) {
            return std::make_unique<station_handle>(settings);
        }))
        .def("send",
             [](station_handle &self, const py::buffer &payload) {
                 const auto bytes = to_payload(payload);
                 return unlocked([&] { return self.send(bytes.data(), bytes.size()); });
             })
        .def("run", &run_station)
        .def("receive", &take_all<&station_handle::receive>)
        .def("take_given_up", &take_all<&station_handle::take_given_up>)
        .def("give_up", &station_handle::give_up, py::call_guard<py::gil_scoped_release>())
        .def("statistics", &statistics_of<station_handle>);
}
