// SPDX-License-Identifier: GPL-3.0-or-later
// The FEC variables and the blocks, which are public as bound here.
#include "bindings.h"
#include "modem/format/codes.h"
#include "modem/format/packet.h"

#include <gnuradio/mkpolar/burst.h>
#include <gnuradio/mkpolar/fec.h>
#include <gnuradio/mkpolar/pdu.h>
#include <gnuradio/mkpolar/stream.h>

using namespace gr::mkpolar;

namespace {

template <typename Block, typename... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

// Spells a block's decoder settings out as the arguments of mkpolar.Decoder. `Rest` are the types
// of its further settings.
template <typename Block, typename... Rest>
auto decoder_factory() {
    return [](const code::sptr &code, int list_size, bool adaptive, const std::string &arithmetic,
              const std::optional<std::string> &isa, bool approximate_t5, Rest... rest,
              const std::string &algorithm, bool soft_output, std::optional<double> llr_scale) {
        const auto options = make_options(list_size, adaptive, arithmetic, isa, approximate_t5);
        return Block::create(
            {code, *make_settings(options, algorithm, soft_output, llr_scale).get(), rest...});
    };
}

fec_decoder::sptr make_variable(const code::sptr &code, int list_size, bool adaptive,
                                const std::string &arithmetic,
                                const std::optional<std::string> &isa, bool approximate_t5,
                                const std::string &algorithm) {
    return decoder_factory<fec_decoder>()(code, list_size, adaptive, arithmetic, isa,
                                          approximate_t5, algorithm, false, std::nullopt);
}

// Python's arguments are the fields of the settings, in their order.
template <typename Block, typename... Fields>
typename Block::sptr from_fields(const code::sptr &code, Fields... fields) {
    return Block::create({code, fields...});
}

#define ALGORITHM_ARGUMENT py::kw_only(), py::arg("algorithm") = "list"
#define KEYWORD_ARGUMENTS                                                                          \
    ALGORITHM_ARGUMENT, py::arg("soft_output") = false, py::arg("llr_scale") = py::none()
#define LIST_SIZE_SETTER(Block)                                                                    \
    "set_list_size", &Block::set_list_size, py::arg("list_size"), "Safe while the flowgraph runs."
#define DECODER_ARGUMENTS py::arg("code"), OPTION_ARGUMENTS
#define OPTION_ARGUMENTS                                                                           \
    py::arg("list_size") = 8, py::arg("adaptive") = false, py::arg("arithmetic") = "fixed",        \
    py::arg("isa") = py::none(), py::arg("approximate_t5") = false

burst_transmitter::sptr make_transmitter(const code::sptr &code, const std::string &modulation,
                                         double samples_per_symbol, double amplitude,
                                         const std::string &length_tag,
                                         const std::optional<std::string> &mode,
                                         std::optional<int> version, int64_t lead_in,
                                         int64_t flush_size, bool edge_tags) {
    return burst_transmitter::create({mode, code, version, modulation, samples_per_symbol,
                                      amplitude, length_tag, lead_in, flush_size, edge_tags});
}

burst_receiver::sptr make_receiver(const code::sptr &code, int list_size, bool adaptive,
                                   const std::string &arithmetic,
                                   const std::optional<std::string> &isa, bool approximate_t5,
                                   double samples_per_symbol, int threads) {
    const decoder_settings decoder(
        make_options(list_size, adaptive, arithmetic, isa, approximate_t5));
    return burst_receiver::create({code, *decoder.get(), samples_per_symbol, threads});
}

// Returns the code that a mode uses for a packet of that length, as its settings, and how many
// codewords.
py::tuple mode_code(const std::string &mode, int bytes) {
    const int number = mode_by_name(mode.c_str());
    if (number == 0 || bytes < 0 || bytes > PACKET_MAX_LENGTH)
        throw std::invalid_argument("no mode '" + mode + "' carries " + std::to_string(bytes) +
                                    " bytes");
    const code_choice choice = choose_mode_code(number, bytes);
    mkp_code *made = nullptr;
    call(fixed_code_create, choice.number, &made);
    const std::unique_ptr<mkp_code, decltype(&mkp_code_destroy)> owner(made, mkp_code_destroy);
    return py::make_tuple(describe(made), choice.codewords);
}

py::tuple mode_names() {
    py::list names;
    for (int number = 1; number <= MODES; ++number)
        names.append(mode_of(number)->name);
    return {names};
}

void bind_variables(py::module_ &module) {
    py::class_<fec_encoder, gr::fec::generic_encoder, fec_encoder::sptr>(
        module, "fec_encoder",
        "An encoder variable for GNU Radio's FEC blocks; one for each block.")
        .def_static("make", &from_fields<fec_encoder, bool>, py::arg("code"),
                    py::arg("pad_to_bytes") = false,
                    "The packed async encoder needs pad_to_bytes unless n is a multiple of 8.");
    py::class_<fec_decoder, gr::fec::generic_decoder, fec_decoder::sptr>(
        module, "fec_decoder", "A decoder variable for GNU Radio's FEC blocks; one for each block.")
        .def_static("make", &make_variable, DECODER_ARGUMENTS, ALGORITHM_ARGUMENT,
                    "The arguments are those of mkpolar.Decoder.")
        .def(LIST_SIZE_SETTER(fec_decoder))
        .def("frames", &fec_decoder::frames, "Codewords decoded so far.")
        .def("crc_failures", &fec_decoder::crc_failures, "Those that failed their CRC.");
}

void bind_streams(py::module_ &module) {
    block_class<stream_encoder>(module, "stream_encoder",
                                "Encodes every whole frame that is waiting: k bits in, n out.")
        .def(py::init(&from_fields<stream_encoder, int, const std::string &>), py::arg("code"),
             py::arg("threads") = 1, py::arg("length_tag") = "packet_len");
    block_class<stream_decoder>(
        module, "stream_decoder",
        "Decodes every whole frame that is waiting: n floats in, k bits out.")
        .def(py::init(
                 decoder_factory<stream_decoder, int, const std::string &, const std::string &>()),
             DECODER_ARGUMENTS, py::arg("threads") = 1, py::arg("length_tag") = "packet_len",
             py::arg("status_tag") = "crc_ok", KEYWORD_ARGUMENTS)
        .def(LIST_SIZE_SETTER(stream_decoder))
        .def("frames", &stream_decoder::frames, "Frames decoded so far.")
        .def("crc_failures", &stream_decoder::crc_failures, "Those that failed their CRC.");
}

void bind_packets(py::module_ &module) {
    block_class<pdu_encoder>(module, "pdu_encoder",
                             "Bytes on port 'in' to code bits on 'out', or to 'rejected'.")
        .def(py::init(&from_fields<pdu_encoder>), py::arg("code"));
    block_class<pdu_decoder>(module, "pdu_decoder",
                             "Soft values on port 'in' to bytes on 'out', or on 'damaged'.")
        .def(py::init(decoder_factory<pdu_decoder>()), DECODER_ARGUMENTS, KEYWORD_ARGUMENTS)
        .def(LIST_SIZE_SETTER(pdu_decoder))
        .def("received", &pdu_decoder::received, "Good packets so far.")
        .def("damaged", &pdu_decoder::damaged, "Damaged packets so far.");
    block_class<burst_transmitter, gr::sync_block>(
        module, "burst_transmitter", "Bytes on port 'in' to bursts of samples, or to 'rejected'.")
        .def(py::init(&make_transmitter), py::arg("code") = py::none(),
             py::arg("modulation") = "qpsk", py::arg("samples_per_symbol") = 4,
             py::arg("amplitude") = 0.5, py::arg("length_tag") = "packet_len", py::kw_only(),
             py::arg("mode") = py::none(), py::arg("version") = py::none(), py::arg("lead_in") = 0,
             py::arg("flush_size") = 0, py::arg("edge_tags") = false)
        .def("set_mode", &burst_transmitter::set_mode, py::arg("mode"),
             "For bursts not yet begun, in version 2.")
        .def("set_flush_size", &burst_transmitter::set_flush_size, py::arg("samples"))
        .def("sent", &burst_transmitter::sent, "Bursts begun so far.")
        .def("rejected", &burst_transmitter::rejected, "PDUs rejected so far.")
        .def(
            "burst_samples",
            [](const burst_transmitter &self, int bytes, const std::optional<std::string> &mode) {
                return mode ? self.burst_samples_in_mode(bytes, *mode) : self.burst_samples(bytes);
            },
            py::arg("bytes"), py::arg("mode") = py::none(),
            "The length of the burst for a payload of this many bytes.");
    block_class<burst_receiver, gr::sync_block>(
        module, "burst_receiver", "Samples to bytes on port 'out' or 'damaged', and to 'symbols'.")
        .def(py::init(&make_receiver), py::arg("code") = py::none(), OPTION_ARGUMENTS,
             py::arg("samples_per_symbol") = 4, py::arg("threads") = 1)
        .def(LIST_SIZE_SETTER(burst_receiver))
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
    module.def("mode_code", &mode_code);
    module.def("mode_names", &mode_names);
}
