// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/burst.h>

#include "backlog.h"
#include "decoder_settings.h"
#include "modem/receive/receiver.h"
#include "packet_ports.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/io_signature.h>

namespace gr::mkpolar {
namespace {

constexpr int buffer_samples = 1 << 17;

// work() takes at most so many samples, so that it can tell whether more are waiting.
constexpr int most_at_once = buffer_samples / 4;

std::string interference_text(unsigned kinds) {
    std::string text;
    for (const auto &[kind, name] :
         {std::pair{TONES, "tone"}, {PULSES, "pulses"}, {IMPULSES, "impulses"}})
        if (kinds & kind)
            text += (text.empty() ? "" : ", ") + std::string(name);
    return text.empty() ? "none" : text;
}

const char *cause_of(const reception &burst) {
    if (burst.conditions.cause)
        return burst.conditions.cause;
    return burst.packet.status == PACKET_OTHER_CODE  ? "another code"
           : burst.packet.status == PACKET_NO_MEMORY ? "no memory"
                                                     : "another format";
}

pmt::pmt_t metadata_of(const reception &burst) {
    pmt::pmt_t metadata = pmt::make_dict();
    const auto add = [&](const char *key, const pmt::pmt_t &value) {
        metadata = with_entry(metadata, key, value);
    };
    const packet_status status = burst.packet.status;
    add("snr_db", pmt::from_double(burst.conditions.snr_db));
    add("frequency_offset", pmt::from_double(burst.conditions.frequency_offset));
    add("delay_spread", pmt::from_double(burst.conditions.delay_spread));
    add("interference", pmt::intern(interference_text(burst.conditions.interference)));
    add("mirrored", pmt::from_bool(burst.mirrored));
    add("sample", pmt::from_long(burst.sample));
    add("duration", pmt::from_long(burst.samples));
    if (status != PACKET_OTHER_VERSION) {
        add("version", pmt::from_long(burst.header.version));
        add("mode",
            pmt::intern(burst.header.mode ? mode_of(burst.header.mode)->name : own_code_mode));
        add("modulation", pmt::intern(modulation_name(burst.header.bits_per_symbol)));
    }
    if (status == PACKET_OTHER_CODE)
        add("fingerprint", pmt::from_long(burst.header.fingerprint));
    if (status == PACKET_GOOD) {
        add("code_bits", pmt::from_long(static_cast<long>(burst.packet.code_bits)));
        add("corrected_bits", pmt::from_long(static_cast<long>(burst.packet.corrected_bits)));
    } else {
        add("cause", pmt::intern(cause_of(burst)));
    }
    return metadata;
}

pmt::pmt_t vector_of(const float *pairs, size_t count) {
    return pmt::init_c32vector(count, reinterpret_cast<const gr_complex *>(pairs));
}

class receiver_block final : public burst_receiver, public backlog_keeper {
public:
    explicit receiver_block(const settings &given)
        : sync_block("mkpolar_burst_receiver", io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(0, 0, 0)),
          d_code(given.code), d_receiver(given.code, given.samples_per_symbol, given.threads),
          d_decoders(given.decoder, [this](const auto *own) { return make_decoders(own); }),
          d_outputs(this) {
        message_port_register_out(d_symbols_port);
        set_output_multiple(buffer_samples / 2);
    }

    bool check_topology(int /*inputs*/, int /*outputs*/) override {
        save_backlog(*this, {});
        return true;
    }

    bool start() override {
        // As in frame_block.h, the multiple only sizes the input buffer, lest a USRP overflow.
        set_output_multiple(1);
        const resumption saved = resume(*this);
        if (std::exchange(d_is_paused, false) && !saved.is_same_run)
            receiver_finish(d_receiver.get(), latest_decoders(), own_listener());
        write(saved.input.items(), saved.input.count());
        flush();
        return sync_block::start();
    }

    // A block cannot tell lock() from the flowgraph's stop(), so a burst is given up only if the
    // input itself has ended.
    bool stop() override {
        d_is_paused = detail() && !detail()->done();
        (d_is_paused ? receiver_pause : receiver_finish)(d_receiver.get(), latest_decoders(),
                                                         own_listener());
        set_output_multiple(buffer_samples / 2);
        return sync_block::stop();
    }

    uint64_t received() const override { return d_outputs.received(); }
    uint64_t damaged() const override { return d_outputs.damaged(); }
    double snr_db() const override { return d_snr_db; }
    double frequency_offset() const override { return d_frequency_offset; }

    void set_list_size(int list_size) override { d_decoders.set_list_size(list_size); }

    // If no more samples wait, this call may be the last, and GNU Radio ends the blocks that listen
    // to this one before it calls stop(). So no burst is left with another thread then.
    int work(int count, gr_vector_const_void_star &in, gr_vector_void_star & /*out*/) override {
        const int taken = std::min(count, most_at_once);
        write(in[0], taken);
        if (taken == count)
            flush();
        return taken;
    }

private:
    using decoder_set = std::unique_ptr<decoders, decltype(&receiver_decoders_destroy)>;

    decoder_set make_decoders(const mkp_decoder_settings *settings) const {
        decoders *made = nullptr;
        mkp_error error{};
        const mkp_status status =
            receiver_decoders_create(d_receiver.get(), settings, &made, &error);
        decoder_set owner(made, receiver_decoders_destroy);
        throw_if_failed(status, error);
        return owner;
    }

    void flush() { receiver_flush(d_receiver.get(), own_listener()); }

    // Other threads may still be using the set before.
    decoders *latest_decoders() {
        auto latest = d_decoders.current();
        if (latest != d_in_use) {
            flush();
            d_in_use = std::move(latest);
        }
        return d_in_use->get();
    }

    void write(const void *samples, size_t count) {
        receiver_write(d_receiver.get(), latest_decoders(), static_cast<const float *>(samples),
                       count, own_listener());
    }

    static void deliver(void *self, const reception *reception) {
        static_cast<receiver_block *>(self)->publish(*reception);
    }

    listener own_listener() {
        return {deliver, this, !pmt::is_null(message_subscribers(d_symbols_port)), nullptr};
    }

    // The details go to the log, not the metadata: PMT never frees a symbol.
    void warn_of_mismatch(const reception &burst) {
        const packet_status status = burst.packet.status;
        if ((status != PACKET_OTHER_CODE && status != PACKET_OTHER_VERSION) ||
            !worth_logging(++d_mismatches))
            return;
        if (burst.header.has_parts)
            d_logger->warn("a burst is a retransmission between two stations (mkpolar link), "
                           "which only the station that it is meant for can decode");
        else if (status == PACKET_OTHER_VERSION)
            d_logger->warn("a burst is in a format of a later release; upgrade mkpolar");
        else if (d_code)
            d_logger->warn("code mismatch: the sender's fingerprint ends in {:04x}, and this "
                           "receiver's is {:08x}; use the same code at both ends",
                           burst.header.fingerprint, mkp_code_fingerprint(d_code->get()));
        else
            d_logger->warn("code mismatch: the sender has a code whose fingerprint ends in {:04x}; "
                           "give this receiver that code, or send in a mode",
                           burst.header.fingerprint);
    }

    void publish(const reception &burst) {
        d_snr_db = burst.conditions.snr_db;
        d_frequency_offset = burst.conditions.frequency_offset;
        const pmt::pmt_t metadata = metadata_of(burst);
        warn_of_mismatch(burst);
        if (burst.symbol_count)
            message_port_pub(d_symbols_port,
                             pmt::cons(with_entry(metadata, "response",
                                                  vector_of(burst.response, burst.response_count)),
                                       vector_of(burst.symbols, burst.symbol_count)));
        d_outputs.publish(metadata, burst.packet, describe(burst.packet.status));
    }

    const code::sptr d_code;
    const handle<receiver, receiver_create_threaded, receiver_destroy, false> d_receiver;
    live_decoders<decoder_set> d_decoders;
    std::shared_ptr<const decoder_set> d_in_use;
    bool d_is_paused = false;
    const pmt::pmt_t d_symbols_port = pmt::intern("symbols");
    packet_outputs d_outputs;
    uint64_t d_mismatches = 0;
    std::atomic<double> d_snr_db{0};
    std::atomic<double> d_frequency_offset{0};
};

} // namespace

burst_receiver::sptr burst_receiver::create(const settings &given) {
    if (given.decoder.soft_output || given.decoder.algorithm != MKP_ALGORITHM_LIST)
        throw std::invalid_argument("the burst receiver has neither soft_output nor another "
                                    "algorithm than the list; leave those out, or use pdu_decoder");
    if (given.code)
        warn_of_decoder(given.code, given.decoder);
    return std::make_shared<receiver_block>(given);
}

} // namespace gr::mkpolar
