// SPDX-License-Identifier: GPL-3.0-or-later
// Messages have no back pressure, but a block's post() runs on the sender's thread and can hold it
// up while the block's queue of PDUs is long.
#pragma once

#include <pmt/pmt.h>

#include <boost/thread/thread.hpp>

#include <atomic>
#include <chrono>
#include <thread>

namespace gr::mkpolar {

class back_pressure {
public:
    // For post(). If the block makes no progress for a long time, the sender may be what it is
    // waiting for. Stopping or locking the flowgraph ends the wait. It must not throw, as Boost's
    // sleep would, for that would lose the PDU.
    void hold_sender() {
        auto deadline = std::chrono::steady_clock::now() + longest_stall;
        for (uint64_t seen = d_progress;
             seen != d_stalled_at && is_busy() && !boost::this_thread::interruption_requested();) {
            std::this_thread::sleep_for(std::chrono::microseconds(200));
            if (seen != d_progress) {
                seen = d_progress;
                deadline = std::chrono::steady_clock::now() + longest_stall;
            } else if (std::chrono::steady_clock::now() > deadline) {
                d_stalled_at = seen;
            }
        }
        ++d_unread;
    }

    // The rest are for the block's own thread.
    void note_read() {
        if (d_unread > 0) // _post goes past the count.
            --d_unread;
    }
    void note_queued(const pmt::pmt_t &bytes) { d_queued_bytes += size_of(bytes); }
    void note_taken(const pmt::pmt_t &bytes) { d_queued_bytes -= size_of(bytes); }
    void note_progress(uint64_t amount) { d_progress += amount; }

    bool is_overrun() const { return d_queued_bytes > most_bytes; }

private:
    // Senders wait above the first limit; what they force past the second is to be rejected.
    static constexpr size_t waiting_bytes = 1 << 20;
    static constexpr size_t most_bytes = 32 << 20;
    static constexpr size_t bytes_a_pdu = 256; // about what PMT itself takes
    static constexpr int most_unread_messages = 1024;
    static constexpr auto longest_stall = std::chrono::seconds(5);

    static size_t size_of(const pmt::pmt_t &bytes) { return pmt::length(bytes) + bytes_a_pdu; }

    bool is_busy() const {
        return d_queued_bytes > waiting_bytes || d_unread > most_unread_messages;
    }

    std::atomic<size_t> d_queued_bytes{0};
    std::atomic<int> d_unread{0};
    std::atomic<uint64_t> d_progress{0};
    std::atomic<uint64_t> d_stalled_at{UINT64_MAX};
};

} // namespace gr::mkpolar
