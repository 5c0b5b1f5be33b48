// SPDX-License-Identifier: GPL-3.0-or-later
// Uses every public C++ name, with every argument, so that a change to one fails to compile.
#include <gnuradio/mkpolar/burst.h>
#include <gnuradio/mkpolar/fec.h>
#include <gnuradio/mkpolar/pdu.h>
#include <gnuradio/mkpolar/station.h>
#include <gnuradio/mkpolar/stream.h>

#include <array>
#include <cstdio>

using namespace gr::mkpolar;

// Makes every block from its settings, with every field.
static bool creates_every_block(const code::sptr &own) {
    mkp_decoder_settings decoder = default_decoder();
    decoder.list_size = 2;
    fec_encoder::settings to_fec;
    fec_decoder::settings from_fec;
    stream_encoder::settings to_stream;
    stream_decoder::settings from_stream;
    pdu_encoder::settings to_pdu;
    pdu_decoder::settings from_pdu;
    burst_transmitter::settings in_code;
    burst_transmitter::settings in_mode;
    burst_receiver::settings from_air;
    to_fec.code = from_fec.code = to_stream.code = from_stream.code = to_pdu.code = from_pdu.code =
        in_code.code = from_air.code = own;
    from_fec.decoder = from_stream.decoder = from_pdu.decoder = from_air.decoder = decoder;
    to_fec.pad_to_bytes = true;
    to_stream.threads = from_stream.threads = 2;
    to_stream.length_tag = from_stream.length_tag = in_code.length_tag = "length";
    from_stream.status_tag = "ok";
    in_code.version = 1;
    in_code.modulation = "bpsk";
    in_code.samples_per_symbol = from_air.samples_per_symbol = 2;
    in_code.amplitude = 0.25;
    in_code.lead_in = 7;
    in_code.flush_size = 4096;
    in_code.edge_tags = true;
    in_mode.mode = "bpsk-1/2";
    return fec_encoder::create(to_fec) && fec_decoder::create(from_fec) &&
           stream_encoder::create(to_stream) && stream_decoder::create(from_stream) &&
           pdu_encoder::create(to_pdu) && pdu_decoder::create(from_pdu) &&
           burst_receiver::create(from_air) &&
           burst_transmitter::create(in_code)->burst_samples(0) == 1107 &&
           burst_transmitter::create(in_mode)->burst_samples(20) == size_t{4} * 993;
}

static bool creates_a_station() {
    link_station::settings near;
    near.address = 7;
    near.peer = 8;
    near.samples_per_symbol = 2;
    near.duplex = "half";
    near.mode = "qpsk-1/2";
    near.incremental_redundancy = false;
    near.patience = near.queue_limit = 1000000;
    near.give_up = near.bursts_only = true;
    near.list_size = 4;
    near.amplitude = 0.25;
    near.lead_in = 7;
    loop_delay::settings loop;
    loop.samples = 4096;
    const link_station::sptr station = link_station::create(near);
    const bool is_queued = station->send({1, 2, 3});
    station->give_up();
    const pmt::pmt_t lost =
        pmt::dict_ref(station->statistics(), pmt::mp("unacknowledged"), pmt::PMT_NIL);
    return is_queued && pmt::to_long(lost) == 1 && loop_delay::create(loop);
}

int main() {
    const code::sptr made = code::make(6, 3);
    const code::sptr same = code::make(*mkp_code_describe(made->get()));
    decoder_options options;
    options.list_size = 4;
    options.adaptive = options.approximate_t5 = false;
    options.arithmetic = MKP_ARITHMETIC_FLOAT;
    options.isa = "portable";

    std::array<uint8_t, 3> bits = {1, 0, 1};
    std::array<uint8_t, 3> decoded = {};
    std::array<uint8_t, 6> codeword = {};
    std::array<float, 6> soft = {};
    fec_encoder::make(made, false)->generic_work(bits.data(), codeword.data());
    for (size_t i = 0; i < soft.size(); ++i)
        soft[i] = codeword[i] ? 1 : -1;
    const fec_decoder::sptr variable = fec_decoder::make(same, 8);
    variable->generic_work(soft.data(), decoded.data());

    const stream_encoder::sptr stream_in = stream_encoder::make(made, 2, "length");
    const stream_decoder::sptr stream_out = stream_decoder::make(made, options, 2, "length", "ok");
    const pdu_encoder::sptr pdu_in = pdu_encoder::make(made);
    const pdu_decoder::sptr pdu_out = pdu_decoder::make(made, options);
    const burst_transmitter::sptr sender = burst_transmitter::make(made, "bpsk", 2, 0.25, "length");
    const burst_receiver::sptr receiver = burst_receiver::make(made, options, 2);
    const auto in_mode = burst_transmitter::make_mode("bpsk-1/2", 2, 0.25, "length");
    const auto in_qam = burst_transmitter::make_version(2, made, "16qam", 2, 0.25, "length");
    in_mode->set_lead_in(7);
    in_mode->set_flush_size(4096);
    in_mode->set_edge_tags(true);
    const bool has_modes =
        burst_receiver::make(nullptr) && burst_receiver::make_at_rate(9.6, made, options) &&
        in_qam->burst_samples_in_mode(99, "bpsk-1/2") + 7 == in_mode->burst_samples(99);
    mkp_decoder_settings settings{};
    settings.size = sizeof settings;
    settings.list_size = 2;
    fec_decoder::make_with(made, settings)->set_list_size(3);
    stream_decoder::make_with(made, settings, 2, "length", "ok")->set_list_size(3);
    pdu_decoder::make_with(made, settings)->set_list_size(3);
    receiver->set_list_size(3);
    in_qam->set_mode("qpsk-1/2");
    const uint64_t events = variable->crc_failures() + stream_out->frames() +
                            stream_out->crc_failures() + pdu_out->received() + pdu_out->damaged() +
                            sender->sent() + sender->rejected() + receiver->received() +
                            receiver->damaged();
    const bool right = decoded == bits && variable->frames() == 1 && events == 0 && has_modes &&
                       creates_every_block(made) && creates_a_station() &&
                       code::make_nr(MKP_NR_UCI, 40, 20)->extended(8)->n() == 48 &&
                       same->n() == 6 && same->k() == 3 && sender->burst_samples(0) == 1100 &&
                       receiver->snr_db() == 0 && receiver->frequency_offset() == 0;
    std::puts(right ? "decoded" : "lost");
    return 0;
}
