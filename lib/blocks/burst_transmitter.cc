// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/burst.h>

#include "handles.h"
#include "modem/transmitter.h"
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

int bits_per_symbol(const std::string &modulation) {
    if (modulation == "bpsk" || modulation == "BPSK")
        return 1;
    if (modulation == "qpsk" || modulation == "QPSK")
        return 2;
    throw std::invalid_argument("modulation = '" + modulation + "'; use 'bpsk' or 'qpsk'");
}

class transmitter_block final : public burst_transmitter {
public:
    transmitter_block(const code::sptr &code, const transmitter_settings &settings,
                      const std::string &length_tag)
        : sync_block("mkpolar_burst_transmitter", io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_transmitter(code, &settings), d_length_tag(pmt::intern(length_tag)),
          d_rejections(this, d_logger) {
        message_port_register_in(d_in);
        set_msg_handler(d_in, [this](const pmt::pmt_t &message) { enqueue(pdu_parts(message)); });
    }

    uint64_t sent() const override { return d_sent; }
    uint64_t rejected() const override { return d_rejections.count(); }

    uint64_t burst_samples(int bytes) const override {
        const int most = packet_max_length(d_transmitter.source().get());
        if (bytes < 0 || bytes > most)
            throw std::invalid_argument("bytes = " + std::to_string(bytes) + "; use 0 to " +
                                        std::to_string(most));
        return transmitter_burst_samples(d_transmitter.get(), bytes);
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

    void enqueue(const pdu_parts &pdu) {
        if (d_unread > 0) // _post goes past the count
            --d_unread;
        std::string fault = payload_fault(pdu.data, d_transmitter.source().get());
        if (fault.empty() && d_queued_bytes > most_bytes)
            fault = "the queue is full; send PDUs no faster than their bursts can leave";
        if (!fault.empty()) {
            d_rejections.reject(pdu, fault);
            return;
        }
        d_queue.push_back(pdu);
        d_queued_bytes += size_of(pdu);
    }

    void start_burst(uint64_t offset) {
        const pdu_parts &pdu = d_queue.front();
        size_t length = 0;
        const uint8_t *payload = pmt::u8vector_elements(pdu.data, length);
        transmitter_start(d_transmitter.get(), payload, length);
        const size_t samples = transmitter_burst_samples(d_transmitter.get(), length);
        add_item_tag(0, offset, d_length_tag, pmt::from_long(static_cast<long>(samples)));
        for (pmt::pmt_t rest = pdu.metadata; !pmt::is_null(rest); rest = pmt::cdr(rest))
            if (pmt::is_symbol(pmt::caar(rest)) && !pmt::eq(pmt::caar(rest), d_length_tag))
                add_item_tag(0, offset, pmt::caar(rest), pmt::cdar(rest));
        d_queued_bytes -= size_of(pdu);
        d_queue.pop_front();
        ++d_sent;
    }

    const handle<transmitter, transmitter_create, transmitter_destroy> d_transmitter;
    const pmt::pmt_t d_in = pmt::intern("in");
    const pmt::pmt_t d_length_tag;
    rejection_port d_rejections;
    std::deque<pdu_parts> d_queue; // the handler and work share one thread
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
    const transmitter_settings settings{bits_per_symbol(modulation), samples_per_symbol, amplitude};
    return std::make_shared<transmitter_block>(code, settings, length_tag);
}

} // namespace gr::mkpolar
