// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/burst.h>

#include "handles.h"
#include "modem/receiver.h"
#include "packet_ports.h"

#include <gnuradio/io_signature.h>

namespace gr::mkpolar {
namespace {

constexpr int buffer_samples = 1 << 17;

class receiver_block final : public burst_receiver {
public:
    receiver_block(const code::sptr &code, const decoder_options &options, int samples_per_symbol)
        : sync_block("mkpolar_burst_receiver", io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(0, 0, 0)),
          d_receiver(code, samples_per_symbol, c_settings(options).get()), d_outputs(this) {
        message_port_register_out(d_symbols_port);
        set_output_multiple(buffer_samples / 2);
    }

    // As in stream.cc: the multiple only sizes the input buffer. A small one overflows a USRP.
    bool start() override {
        set_output_multiple(1);
        return sync_block::start();
    }

    uint64_t received() const override { return d_outputs.received(); }
    uint64_t damaged() const override { return d_outputs.damaged(); }
    double snr_db() const override { return d_snr_db; }
    double frequency_offset() const override { return d_frequency_offset; }

    int work(int count, gr_vector_const_void_star &in, gr_vector_void_star & /*out*/) override {
        receiver_write(d_receiver.get(), static_cast<const float *>(in[0]), count, {deliver, this});
        return count;
    }

    bool stop() override {
        receiver_finish(d_receiver.get(), {deliver, this});
        set_output_multiple(buffer_samples / 2);
        return sync_block::stop();
    }

private:
    static void deliver(void *self, const reception *reception) {
        static_cast<receiver_block *>(self)->publish(*reception);
    }

    // The details go to the log, not the metadata: PMT never frees a symbol.
    void warn_of_mismatch(const reception &burst) {
        if (burst.packet.status == PACKET_OTHER_CODE && worth_logging(++d_mismatches))
            d_logger->warn("code mismatch: the sender's fingerprint ends in {:04x}, and this "
                           "receiver's is {:08x}; use the same code at both ends",
                           burst.fingerprint, mkp_code_fingerprint(d_receiver.source().get()));
        if (burst.packet.status == PACKET_OTHER_VERSION && worth_logging(++d_mismatches))
            d_logger->warn(
                "a burst has format version {:d} with {:d} bits a symbol; upgrade mkpolar",
                burst.version, burst.bits_per_symbol);
    }

    void publish(const reception &burst) {
        d_snr_db = burst.snr_db;
        d_frequency_offset = burst.frequency_offset;
        pmt::pmt_t metadata =
            with_entry(pmt::make_dict(), "snr_db", pmt::from_double(burst.snr_db));
        metadata =
            with_entry(metadata, "frequency_offset", pmt::from_double(burst.frequency_offset));
        metadata = with_entry(metadata, "sample", pmt::from_long(burst.sample));
        if (burst.packet.status != PACKET_OTHER_VERSION)
            metadata = with_entry(metadata, "modulation",
                                  pmt::intern(burst.bits_per_symbol == 1 ? "bpsk" : "qpsk"));
        if (burst.packet.status == PACKET_OTHER_CODE)
            metadata = with_entry(metadata, "fingerprint", pmt::from_long(burst.fingerprint));
        if (burst.packet.status == PACKET_GOOD) {
            metadata = with_entry(metadata, "code_bits",
                                  pmt::from_long(static_cast<long>(burst.packet.code_bits)));
            metadata = with_entry(metadata, "corrected_bits",
                                  pmt::from_long(static_cast<long>(burst.packet.corrected_bits)));
        }
        warn_of_mismatch(burst);
        if (burst.symbol_count && !pmt::is_null(message_subscribers(d_symbols_port))) {
            const auto *symbols = reinterpret_cast<const gr_complex *>(burst.symbols);
            message_port_pub(d_symbols_port,
                             pmt::cons(metadata, pmt::init_c32vector(burst.symbol_count, symbols)));
        }
        d_outputs.publish(metadata, burst.packet, describe(burst.packet.status));
    }

    const handle<receiver, receiver_create, receiver_destroy> d_receiver;
    const pmt::pmt_t d_symbols_port = pmt::intern("symbols");
    packet_outputs d_outputs;
    uint64_t d_mismatches = 0;
    std::atomic<double> d_snr_db{0};
    std::atomic<double> d_frequency_offset{0};
};

} // namespace

burst_receiver::sptr burst_receiver::make(const code::sptr &code, const decoder_options &options,
                                          int samples_per_symbol) {
    return std::make_shared<receiver_block>(warn_if_slow(code, options), options,
                                            samples_per_symbol);
}

} // namespace gr::mkpolar
