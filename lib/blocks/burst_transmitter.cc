// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/burst.h>

#include "back_pressure.h"
#include "backlog.h"
#include "handles.h"
#include "mode_names.h"
#include "modem/send/transmitter.h"
#include "packet_ports.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/tagged_stream_block.h>

#include <deque>

namespace gr::mkpolar {
namespace {

constexpr int64_t most_silence = 1 << 30; // samples
constexpr int buffered_bytes = 2048;
constexpr uint64_t most_buffered = 1 << 22; // samples
constexpr int usual_mode = -1;
constexpr int unknown_mode = -2;

int bits_per_symbol(const std::string &modulation, int version) {
    const int bits = modulation_by_name(modulation.c_str());
    if (bits == 0 || (version == 1 && bits > 2))
        throw std::invalid_argument("modulation = '" + modulation + "'; use 'bpsk' or 'qpsk', " +
                                    (version == 1 ? "or with burst version 2 also " : "") +
                                    "'16qam' or '64qam'");
    return bits;
}

int mode_number(const std::string &mode) {
    const int number = mode_by_name(mode.c_str());
    if (number == 0)
        throw std::invalid_argument("mode = '" + mode + "'; use " + mode_list());
    return number;
}

int64_t checked_silence(const std::string &name, int64_t samples) {
    if (samples < 0 || samples > most_silence)
        throw std::invalid_argument(name + " = " + std::to_string(samples) + "; use 0 to " +
                                    std::to_string(most_silence) + " samples");
    return samples;
}

// Writes as much of the silence that is `left` as there is room for, and returns how much.
size_t write_silence(uint64_t &left, float *samples, size_t room) {
    const size_t count = std::min<uint64_t>(left, room);
    std::fill_n(samples, 2 * count, 0);
    left -= count;
    return count;
}

struct queued_packet {
    pdu_parts pdu;
    int mode;
};

class transmitter_block final : public burst_transmitter, public backlog_keeper {
public:
    transmitter_block(const settings &given, int mode, const transmitter_settings &waveform)
        : sync_block("mkpolar_burst_transmitter", io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_transmitter(given.code, &waveform), d_version(waveform.version), d_has_code(given.code),
          d_mode(mode), d_length_tag(pmt::intern(given.length_tag)),
          d_lead_in(checked_silence("lead_in", given.lead_in)),
          d_flush_size(checked_silence("flush_size", given.flush_size)),
          d_edge_tags(given.edge_tags), d_rejections(this, d_logger) {
        message_port_register_in(d_in);
        set_msg_handler(d_in, [this](const pmt::pmt_t &message) { enqueue(pdu_parts(message)); });
        size_buffer();
    }

    bool check_topology(int /*inputs*/, int /*outputs*/) override {
        save_backlog(*this, {1});
        return true;
    }

    bool start() override {
        resume(*this);
        // A tagged-stream block waits for a whole burst, for ever if the buffer cannot hold it.
        const buffer_sptr buffer = detail()->output(0);
        d_longest_burst = UINT64_MAX;
        for (size_t i = 0; i < buffer->nreaders(); ++i)
            if (std::dynamic_pointer_cast<tagged_stream_block>(buffer->reader(i)->link()))
                d_longest_burst = buffer->bufsize() - 1;
        return sync_block::start();
    }

    uint64_t sent() const override { return d_sent; }
    uint64_t rejected() const override { return d_rejections.count(); }

    uint64_t burst_samples(int bytes) const override { return samples_for(bytes, d_mode); }

    uint64_t burst_samples_in_mode(int bytes, const std::string &mode) const override {
        if (d_version == 1)
            throw std::invalid_argument("burst version 1 has no modes; leave mode out");
        return samples_for(bytes, mode_number(mode));
    }

    void set_lead_in(int64_t samples) override {
        d_lead_in = checked_silence("lead_in", samples);
        size_buffer();
    }
    void set_flush_size(int64_t samples) override {
        d_flush_size = checked_silence("flush_size", samples);
        size_buffer();
    }
    void set_edge_tags(bool on) override { d_edge_tags = on; }

    void set_mode(const std::string &mode) override {
        const int number = mode == own_code_mode && d_has_code ? OWN_CODE : mode_number(mode);
        if (number != OWN_CODE && d_version == 1)
            throw std::invalid_argument("mode = '" + mode +
                                        "', but burst version 1 has no modes; use version 2");
        d_mode = number;
    }

    void post(pmt::pmt_t port, pmt::pmt_t message) override {
        if (pmt::eq(port, d_in))
            d_pressure.hold_sender();
        burst_transmitter::post(port, message);
    }

    int work(int room, gr_vector_const_void_star & /*in*/, gr_vector_void_star &out) override {
        auto *samples = static_cast<float *>(out[0]);
        size_t written = 0;
        for (;;) {
            written += write_silence(d_silence_before, samples + 2 * written, room - written);
            written += transmitter_read(d_transmitter.get(), samples + 2 * written, room - written);
            written += write_silence(d_silence_after, samples + 2 * written, room - written);
            if (written == static_cast<size_t>(room) || d_queue.empty())
                break;
            start_burst(nitems_written(0) + written);
        }
        d_pressure.note_progress(written);
        return static_cast<int>(written);
    }

private:
    void size_buffer() {
        uint64_t samples = d_version == 2 ? samples_for(buffered_bytes, 1) : 0; // the slowest mode
        if (d_has_code)
            samples = std::max(
                samples, samples_for(std::min(buffered_bytes, transmitter_max_length(
                                                                  d_transmitter.get(), OWN_CODE)),
                                     OWN_CODE));
        const auto wanted = static_cast<long>(std::min(samples + d_flush_size + 1, most_buffered));
        set_min_output_buffer(0, std::max(wanted, min_output_buffer(0)));
    }

    uint64_t samples_for(int bytes, int mode) const {
        const int most = transmitter_max_length(d_transmitter.get(), mode);
        if (bytes < 0 || bytes > most)
            throw std::invalid_argument("bytes = " + std::to_string(bytes) + "; use 0 to " +
                                        std::to_string(most));
        return d_lead_in + transmitter_burst_samples(d_transmitter.get(), mode, bytes);
    }

    // What a receiver calls an own code is the usual mode here.
    int mode_for(const pdu_parts &pdu) const {
        const pmt::pmt_t usual = pmt::intern(own_code_mode);
        const pmt::pmt_t name = pmt::dict_ref(pdu.metadata, pmt::intern("mode"), usual);
        if (d_version == 1 || pmt::eq(name, usual))
            return usual_mode;
        const int mode =
            name && pmt::is_symbol(name) ? mode_by_name(pmt::symbol_to_string(name).c_str()) : 0;
        return mode ? mode : unknown_mode;
    }

    int resolve(int mode) const { return mode == usual_mode ? d_mode.load() : mode; }

    std::string fault_in(const pdu_parts &pdu, int mode) const {
        return payload_fault(pdu.data, transmitter_max_length(d_transmitter.get(), mode));
    }

    void enqueue(const pdu_parts &pdu) {
        d_pressure.note_read();
        const int mode = mode_for(pdu);
        std::string fault = mode == unknown_mode ? "the PDU's mode is unknown; use " + mode_list()
                                                 : fault_in(pdu, resolve(mode));
        if (fault.empty() && d_pressure.is_overrun())
            fault = "the queue is full; send PDUs no faster than their bursts can leave";
        if (!fault.empty()) {
            d_rejections.reject(pdu, fault);
            return;
        }
        d_queue.push_back({pdu, mode});
        d_pressure.note_queued(pdu.data);
    }

    // Returns why it cannot, or nothing.
    std::string try_burst(uint64_t offset, const pdu_parts &pdu, int mode) {
        if (std::string fault = fault_in(pdu, mode); !fault.empty()) // the mode may have changed
            return fault;
        size_t length = 0;
        const uint8_t *payload = pmt::u8vector_elements(pdu.data, length);
        const uint64_t lead_in = d_lead_in;
        const uint64_t end =
            offset + lead_in + transmitter_burst_samples(d_transmitter.get(), mode, length);
        const uint64_t flush_size = d_queue.empty() ? d_flush_size.load() : 0;
        const uint64_t flush = flush_size ? (flush_size - end % flush_size) % flush_size : 0;
        if (end + flush - offset > d_longest_burst)
            return "the burst is longer than the buffer, which would stall the tagged-stream block "
                   "that reads it; set the minimum output buffer above " +
                   std::to_string(end + flush - offset);
        if (!transmitter_start(d_transmitter.get(), mode, payload, length))
            return describe(PACKET_NO_MEMORY);
        d_silence_before = lead_in;
        d_silence_after = flush;
        add_tags(offset, end + flush, pdu.metadata);
        return "";
    }

    void start_burst(uint64_t offset) {
        const auto [pdu, mode] = d_queue.front();
        d_pressure.note_taken(pdu.data);
        d_queue.pop_front();
        const std::string fault = try_burst(offset, pdu, resolve(mode));
        if (fault.empty())
            ++d_sent;
        else
            d_rejections.reject(pdu, fault);
    }

    void add_tags(uint64_t start, uint64_t end, const pmt::pmt_t &metadata) {
        add_item_tag(0, start, d_length_tag, pmt::from_long(static_cast<long>(end - start)));
        const bool has_edges = d_edge_tags;
        for (pmt::pmt_t rest = metadata; !pmt::is_null(rest); rest = pmt::cdr(rest)) {
            const pmt::pmt_t key = pmt::caar(rest);
            const bool is_edge = pmt::eq(key, d_start_tag) || pmt::eq(key, d_end_tag);
            if (pmt::is_symbol(key) && !pmt::eq(key, d_length_tag) && !(has_edges && is_edge))
                add_item_tag(0, start, key, pmt::cdar(rest));
        }
        if (has_edges) {
            add_item_tag(0, start, d_start_tag, pmt::PMT_T);
            add_item_tag(0, end - 1, d_end_tag, pmt::PMT_T);
        }
        const bool is_timed = pmt::dict_has_key(metadata, d_time_tag);
        if (d_was_timed && !is_timed && !has_edges && worth_logging(++d_stale_times))
            d_logger->warn("a burst without tx_time follows one with it, and a USRP sink with a "
                           "length tag name drops it as late; clear that name and set edge_tags");
        d_was_timed |= is_timed;
    }

    const handle<transmitter, transmitter_create, transmitter_destroy, false> d_transmitter;
    const int d_version;
    const bool d_has_code;
    std::atomic<int> d_mode;
    uint64_t d_longest_burst = UINT64_MAX;
    const pmt::pmt_t d_in = pmt::intern("in");
    const pmt::pmt_t d_length_tag;
    const pmt::pmt_t d_start_tag = pmt::intern("tx_sob");
    const pmt::pmt_t d_end_tag = pmt::intern("tx_eob");
    const pmt::pmt_t d_time_tag = pmt::intern("tx_time");
    std::atomic<uint64_t> d_lead_in;
    std::atomic<uint64_t> d_flush_size;
    std::atomic<bool> d_edge_tags;
    uint64_t d_silence_before = 0; // what is left of it in this burst
    uint64_t d_silence_after = 0;
    bool d_was_timed = false;
    uint64_t d_stale_times = 0;
    rejection_port d_rejections;
    std::deque<queued_packet> d_queue; // the handler and work share one thread
    back_pressure d_pressure;
    std::atomic<uint64_t> d_sent{0};
};

} // namespace

burst_transmitter::sptr burst_transmitter::create(const settings &given) {
    if (given.mode) {
        if (given.code || given.modulation != "qpsk" || given.version.value_or(2) != 2)
            throw std::invalid_argument("mode = '" + *given.mode +
                                        "' sets the code, the modulation and version 2; leave "
                                        "those out");
        return std::make_shared<transmitter_block>(
            given, mode_number(*given.mode),
            transmitter_settings{2, 0, given.samples_per_symbol, given.amplitude});
    }
    if (!given.code)
        throw std::invalid_argument(
            "code is missing; pass a mkpolar code, or a mode such as mode='qpsk-1/2'");
    const int version = given.version.value_or(1);
    if (version != 1 && version != 2)
        throw std::invalid_argument("version = " + std::to_string(version) + "; use 1 or 2");
    return std::make_shared<transmitter_block>(
        given, OWN_CODE,
        transmitter_settings{version, bits_per_symbol(given.modulation, version),
                             given.samples_per_symbol, given.amplitude});
}

} // namespace gr::mkpolar
