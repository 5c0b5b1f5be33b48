// SPDX-License-Identifier: GPL-3.0-or-later
// The FEC variables and the blocks, which are public as bound here.
#include "bindings.h"

#include <gnuradio/mkpolar/burst.h>
#include <gnuradio/mkpolar/fec.h>
#include <gnuradio/mkpolar/pdu.h>
#include <gnuradio/mkpolar/stream.h>

using namespace gr::mkpolar;

namespace {

template <typename Block, typename... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

// Spells a factory's decoder_options out as the arguments of mkpolar.Decoder.
template <typename Result, typename... Rest>
auto with_options(Result (*make)(const code::sptr &, const decoder_options &, Rest...)) {
    return
        [make](const code::sptr &code, int list_size, bool adaptive, const std::string &arithmetic,
               const std::optional<std::string> &isa, bool approximate_t5, Rest... rest) {
            return make(code, make_options(list_size, adaptive, arithmetic, isa, approximate_t5),
                        rest...);
        };
}

#define DECODER_ARGUMENTS                                                                          \
    py::arg("code"), py::arg("list_size") = 8, py::arg("adaptive") = false,                        \
                     py::arg("arithmetic") = "fixed", py::arg("isa") = py::none(),                 \
                     py::arg("approximate_t5") = false

void bind_variables(py::module_ &module) {
    py::class_<fec_encoder, gr::fec::generic_encoder, fec_encoder::sptr>(
        module, "fec_encoder",
        "An encoder variable for GNU Radio's FEC blocks; one for each block.")
        .def_static("make", &fec_encoder::make, py::arg("code"), py::arg("pad_to_bytes") = false,
                    "The packed async encoder needs pad_to_bytes unless n is a multiple of 8.");
    py::class_<fec_decoder, gr::fec::generic_decoder, fec_decoder::sptr>(
        module, "fec_decoder", "A decoder variable for GNU Radio's FEC blocks; one for each block.")
        .def_static("make", with_options(&fec_decoder::make), DECODER_ARGUMENTS,
                    "The arguments are those of mkpolar.Decoder.")
        .def("frames", &fec_decoder::frames, "Codewords decoded so far.")
        .def("crc_failures", &fec_decoder::crc_failures, "Those that failed their CRC.");
}

void bind_streams(py::module_ &module) {
    block_class<stream_encoder>(module, "stream_encoder",
                                "Encodes every whole frame that is waiting: k bits in, n out.")
        .def(py::init(&stream_encoder::make), py::arg("code"), py::arg("threads") = 1,
             py::arg("length_tag") = "packet_len");
    block_class<stream_decoder>(
        module, "stream_decoder",
        "Decodes every whole frame that is waiting: n floats in, k bits out.")
        .def(py::init(with_options(&stream_decoder::make)), DECODER_ARGUMENTS,
             py::arg("threads") = 1, py::arg("length_tag") = "packet_len",
             py::arg("status_tag") = "crc_ok")
        .def("frames", &stream_decoder::frames, "Frames decoded so far.")
        .def("crc_failures", &stream_decoder::crc_failures, "Those that failed their CRC.");
}

void bind_packets(py::module_ &module) {
    block_class<pdu_encoder>(module, "pdu_encoder",
                             "Bytes on port 'in' to code bits on 'out', or to 'rejected'.")
        .def(py::init(&pdu_encoder::make), py::arg("code"));
    block_class<pdu_decoder>(module, "pdu_decoder",
                             "Soft values on port 'in' to bytes on 'out', or on 'damaged'.")
        .def(py::init(with_options(&pdu_decoder::make)), DECODER_ARGUMENTS)
        .def("received", &pdu_decoder::received, "Good packets so far.")
        .def("damaged", &pdu_decoder::damaged, "Damaged packets so far.");
    block_class<burst_transmitter, gr::sync_block>(
        module, "burst_transmitter", "Bytes on port 'in' to bursts of samples, or to 'rejected'.")
        .def(py::init(&burst_transmitter::make), py::arg("code"), py::arg("modulation") = "qpsk",
             py::arg("samples_per_symbol") = 4, py::arg("amplitude") = 0.5,
             py::arg("length_tag") = "packet_len")
        .def("sent", &burst_transmitter::sent, "Bursts begun so far.")
        .def("rejected", &burst_transmitter::rejected, "PDUs rejected so far.")
        .def("burst_samples", &burst_transmitter::burst_samples, py::arg("bytes"),
             "The length of the burst for a payload of this many bytes.");
    block_class<burst_receiver, gr::sync_block>(
        module, "burst_receiver", "Samples to bytes on port 'out' or 'damaged', and to 'symbols'.")
        .def(py::init(with_options(&burst_receiver::make)), DECODER_ARGUMENTS,
             py::arg("samples_per_symbol") = 4)
        .def("received", &burst_receiver::received, "Good packets so far.")
        .def("damaged", &burst_receiver::damaged, "Damaged packets so far.")
        .def("snr_db", &burst_receiver::snr_db, "The latest burst's Es/N0.")
        .def("frequency_offset", &burst_receiver::frequency_offset,
             "The latest burst's carrier offset, in cycles a symbol.");
}

} // namespace

void bind_blocks(py::module_ &module) {
    // These register the base classes.
    py::module_::import("gnuradio.gr");
    py::module_::import("gnuradio.fec");
    bind_variables(module);
    bind_streams(module);
    bind_packets(module);
}
