// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/burst.h>

#include "handles.h"
#include "modem/send/transmitter.h"
#include "packet_ports.h"

#include <gnuradio/io_signature.h>

#include <boost/thread/thread.hpp>

#include <chrono>
#include <deque>

namespace gr::mkpolar {
namespace {

// Senders wait above the first limit; what they force past the second is rejected.
constexpr size_t waiting_bytes = 1 << 20;
constexpr size_t most_bytes = 32 << 20;
constexpr size_t bytes_a_pdu = 256; // about what PMT itself takes
constexpr int most_unread_messages = 1024;
constexpr auto longest_stall = std::chrono::seconds(5);

int bits_per_symbol(const std::string &modulation, int version) {
    const int bits = modulation_by_name(modulation.c_str());
    if (bits == 0 || (version == 1 && bits > 2))
        throw std::invalid_argument("modulation = '" + modulation + "'; use 'bpsk' or 'qpsk', " +
                                    (version == 1 ? "or with burst version 2 also " : "") +
                                    "'16qam' or '64qam'");
    return bits;
}

std::string mode_advice() {
    std::string advice = "use ";
    for (int mode = 1; mode <= MODES; ++mode)
        advice += std::string(mode_of(mode)->name) + (mode == MODES - 1 ? " or "
                                                      : mode < MODES    ? ", "
                                                                        : "");
    return advice;
}

int mode_number(const std::string &mode) {
    const int number = mode_by_name(mode.c_str());
    if (number == 0)
        throw std::invalid_argument("mode = '" + mode + "'; " + mode_advice());
    return number;
}

struct queued_packet {
    pdu_parts pdu;
    int mode;
};

class transmitter_block final : public burst_transmitter {
public:
    transmitter_block(const code::sptr &code, int mode, const transmitter_settings &settings,
                      const std::string &length_tag)
        : sync_block("mkpolar_burst_transmitter", io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_transmitter(code, &settings), d_version(settings.version), d_mode(mode),
          d_length_tag(pmt::intern(length_tag)), d_rejections(this, d_logger) {
        message_port_register_in(d_in);
        set_msg_handler(d_in, [this](const pmt::pmt_t &message) { enqueue(pdu_parts(message)); });
    }

    uint64_t sent() const override { return d_sent; }
    uint64_t rejected() const override { return d_rejections.count(); }

    uint64_t burst_samples(int bytes) const override { return samples_for(bytes, d_mode); }

    uint64_t burst_samples_in_mode(int bytes, const std::string &mode) const override {
        if (d_version == 1)
            throw std::invalid_argument("burst version 1 has no modes; leave mode out");
        return samples_for(bytes, mode_number(mode));
    }

    // Messages have no back pressure, but this runs on the sender's thread and can hold it up.
    // If no samples leave for a long time, the sender may be what they are waiting for.
    void post(pmt::pmt_t port, pmt::pmt_t message) override {
        auto deadline = std::chrono::steady_clock::now() + longest_stall;
        for (uint64_t seen = d_progress;
             pmt::eq(port, d_in) && seen != d_stalled_at && is_busy();) {
            boost::this_thread::sleep(boost::posix_time::microseconds(200)); // stop() interrupts it
            if (seen != d_progress) {
                seen = d_progress;
                deadline = std::chrono::steady_clock::now() + longest_stall;
            } else if (std::chrono::steady_clock::now() > deadline) {
                d_stalled_at = seen;
            }
        }
        d_unread += pmt::eq(port, d_in);
        burst_transmitter::post(port, message);
    }

    int work(int room, gr_vector_const_void_star & /*in*/, gr_vector_void_star &out) override {
        auto *samples = static_cast<float *>(out[0]);
        size_t written = 0;
        for (;;) {
            written += transmitter_read(d_transmitter.get(), samples + 2 * written, room - written);
            if (written == static_cast<size_t>(room) || d_queue.empty())
                break;
            start_burst(nitems_written(0) + written);
        }
        d_progress += written;
        return static_cast<int>(written);
    }

private:
    bool is_busy() { return d_queued_bytes > waiting_bytes || d_unread > most_unread_messages; }

    static size_t size_of(const pdu_parts &pdu) { return pmt::length(pdu.data) + bytes_a_pdu; }

    uint64_t samples_for(int bytes, int mode) const {
        const int most = transmitter_max_length(d_transmitter.get(), mode);
        if (bytes < 0 || bytes > most)
            throw std::invalid_argument("bytes = " + std::to_string(bytes) + "; use 0 to " +
                                        std::to_string(most));
        return transmitter_burst_samples(d_transmitter.get(), mode, bytes);
    }

    // Negative if there is none of that name. What a receiver calls an own code is the usual here.
    int mode_for(const pdu_parts &pdu) const {
        const pmt::pmt_t usual = pmt::intern(own_code_mode);
        const pmt::pmt_t name = pmt::dict_ref(pdu.metadata, pmt::intern("mode"), usual);
        if (d_version == 1 || pmt::eq(name, usual))
            return d_mode;
        const int mode =
            name && pmt::is_symbol(name) ? mode_by_name(pmt::symbol_to_string(name).c_str()) : 0;
        return mode ? mode : -1;
    }

    void enqueue(const pdu_parts &pdu) {
        if (d_unread > 0) // _post goes past the count
            --d_unread;
        const int mode = mode_for(pdu);
        std::string fault =
            mode < 0 ? "the PDU's mode is unknown; " + mode_advice()
                     : payload_fault(pdu.data, transmitter_max_length(d_transmitter.get(), mode));
        if (fault.empty() && d_queued_bytes > most_bytes)
            fault = "the queue is full; send PDUs no faster than their bursts can leave";
        if (!fault.empty()) {
            d_rejections.reject(pdu, fault);
            return;
        }
        d_queue.push_back({pdu, mode});
        d_queued_bytes += size_of(pdu);
    }

    void start_burst(uint64_t offset) {
        const auto [pdu, mode] = d_queue.front();
        d_queued_bytes -= size_of(pdu);
        d_queue.pop_front();
        size_t length = 0;
        const uint8_t *payload = pmt::u8vector_elements(pdu.data, length);
        if (!transmitter_start(d_transmitter.get(), mode, payload, length)) {
            d_rejections.reject(pdu, describe(PACKET_NO_MEMORY));
            return;
        }
        const size_t samples = transmitter_burst_samples(d_transmitter.get(), mode, length);
        add_item_tag(0, offset, d_length_tag, pmt::from_long(static_cast<long>(samples)));
        for (pmt::pmt_t rest = pdu.metadata; !pmt::is_null(rest); rest = pmt::cdr(rest))
            if (pmt::is_symbol(pmt::caar(rest)) && !pmt::eq(pmt::caar(rest), d_length_tag))
                add_item_tag(0, offset, pmt::caar(rest), pmt::cdar(rest));
        ++d_sent;
    }

    const handle<transmitter, transmitter_create, transmitter_destroy, false> d_transmitter;
    const int d_version;
    const int d_mode;
    const pmt::pmt_t d_in = pmt::intern("in");
    const pmt::pmt_t d_length_tag;
    rejection_port d_rejections;
    std::deque<queued_packet> d_queue; // the handler and work share one thread
    std::atomic<size_t> d_queued_bytes{0};
    std::atomic<int> d_unread{0};
    std::atomic<uint64_t> d_progress{0};
    std::atomic<uint64_t> d_stalled_at{UINT64_MAX};
    std::atomic<uint64_t> d_sent{0};
};

} // namespace

burst_transmitter::sptr burst_transmitter::make(const code::sptr &code,
                                                const std::string &modulation,
                                                int samples_per_symbol, double amplitude,
                                                const std::string &length_tag) {
    checked(code);
    const transmitter_settings settings{1, bits_per_symbol(modulation, 1), samples_per_symbol,
                                        amplitude};
    return std::make_shared<transmitter_block>(code, OWN_CODE, settings, length_tag);
}

burst_transmitter::sptr burst_transmitter::make_mode(const std::string &mode,
                                                     int samples_per_symbol, double amplitude,
                                                     const std::string &length_tag) {
    const transmitter_settings settings{2, 0, samples_per_symbol, amplitude};
    return std::make_shared<transmitter_block>(nullptr, mode_number(mode), settings, length_tag);
}

burst_transmitter::sptr burst_transmitter::make_version_2(const code::sptr &code,
                                                          const std::string &modulation,
                                                          int samples_per_symbol, double amplitude,
                                                          const std::string &length_tag) {
    checked(code);
    const transmitter_settings settings{2, bits_per_symbol(modulation, 2), samples_per_symbol,
                                        amplitude};
    return std::make_shared<transmitter_block>(code, OWN_CODE, settings, length_tag);
}

} // namespace gr::mkpolar
