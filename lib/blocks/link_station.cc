// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/station.h>

#include "back_pressure.h"
#include "packet_ports.h"
#include "station_handle.h"

#include <gnuradio/io_signature.h>

#include <deque>

namespace gr::mkpolar {
namespace {

constexpr double status_interval = 65536; // symbols
constexpr int station_buffer_samples = 1 << 17;

// Payloads are passed on and taken in at least this often, in symbols.
constexpr double exchange_interval = 4096;

class station_block final : public link_station {
public:
    explicit station_block(const settings &given)
        : block("mkpolar_link_station", io_signature::make(1, 1, sizeof(gr_complex)),
                io_signature::make(1, 1, sizeof(gr_complex))),
          d_station(given), d_settings(given), d_rejections(this, d_logger) {
        for (const pmt::pmt_t &port : {d_out, d_unacknowledged, d_status})
            message_port_register_out(port);
        message_port_register_in(d_in);
        set_msg_handler(d_in, [this](const pmt::pmt_t &message) { enqueue(pdu_parts(message)); });
        set_tag_propagation_policy(TPP_DONT);
        if (given.bursts_only)
            set_min_output_buffer(0, station_buffer_samples);
    }

    bool send(const std::vector<uint8_t> &payload) override {
        return d_station.send(payload.data(), payload.size());
    }
    void give_up() override { d_station.give_up(); }
    pmt::pmt_t statistics() const override { return d_station.statistics(); }

    void post(pmt::pmt_t port, pmt::pmt_t message) override {
        if (pmt::eq(port, d_in))
            d_pressure.hold_sender();
        link_station::post(port, message);
    }

    void forecast(int /*room*/, gr_vector_int &needed) override {
        const auto held = d_station.lock();
        needed[0] = d_settings.bursts_only && station_burst_left(d_station.get()) ? 0 : 1;
    }

    int general_work(int room, gr_vector_int &waiting, gr_vector_const_void_star &in,
                     gr_vector_void_star &out) override {
        feed();
        const auto *const heard = static_cast<const float *>(in[0]);
        auto *const sent = static_cast<float *>(out[0]);
        const auto most = static_cast<int>(exchange_interval * d_settings.samples_per_symbol);
        const int count = std::min(waiting[0], most);
        const auto [taken, given] = d_settings.bursts_only
                                        ? run_bursts(heard, count, sent, room)
                                        : run(heard, sent, std::min(count, room));
        consume_each(taken);
        d_symbols += taken / d_settings.samples_per_symbol;
        publish();
        return given;
    }

private:
    std::pair<int, int> run(const float *heard, float *sent, int count) {
        const auto held = d_station.lock();
        station_run(d_station.get(), heard, sent, count);
        return {count, count};
    }

    std::pair<int, int> run_bursts(const float *heard, int count, float *sent, int room) {
        const auto held = d_station.lock();
        const size_t taken = station_hear(d_station.get(), heard, count);
        if (const size_t length = station_burst_left(d_station.get()); taken && length)
            add_item_tag(0, nitems_written(0), d_length_tag,
                         pmt::from_long(static_cast<long>(length)));
        return {taken, station_read_burst(d_station.get(), sent, room)};
    }

    bool try_send(const pmt::pmt_t &data) {
        size_t length = 0;
        const uint8_t *const bytes = pmt::u8vector_elements(data, length);
        return d_station.send(bytes, length);
    }

    void enqueue(const pdu_parts &pdu) {
        d_pressure.note_read();
        std::string fault = payload_fault(pdu.data, STATION_LONGEST_PAYLOAD);
        const bool may_wait = d_settings.queue_limit == 0;
        if (fault.empty() && (may_wait ? d_pressure.is_overrun() : !try_send(pdu.data)))
            fault = "the queue is full; send PDUs no faster than the peer acknowledges them";
        if (!fault.empty()) {
            d_rejections.reject(pdu, fault);
        } else if (may_wait) {
            d_queue.push_back(pdu.data);
            d_pressure.note_queued(pdu.data);
            feed();
        }
    }

    void feed() {
        for (; !d_queue.empty() && try_send(d_queue.front()); d_queue.pop_front()) {
            d_pressure.note_taken(d_queue.front());
            d_pressure.note_progress(1);
        }
    }

    void publish_payload(const pmt::pmt_t &port, const station_handle::payload &bytes) {
        const pmt::pmt_t data =
            bytes.empty() ? pmt::make_u8vector(0, 0) : pmt::init_u8vector(bytes.size(), bytes);
        message_port_pub(port, pmt::cons(pmt::make_dict(), data));
    }

    void publish() {
        while (const auto payload = d_station.receive())
            publish_payload(d_out, *payload);
        while (const auto payload = d_station.take_given_up())
            publish_payload(d_unacknowledged, *payload);
        const peer_state peer = d_station.describe().peer;
        if (peer == d_peer && d_symbols < status_interval)
            return;
        if (peer == PEER_GONE && d_peer != PEER_GONE && pmt::is_null(message_subscribers(d_status)))
            d_logger->warn("station {:d} does not answer", d_settings.peer);
        d_peer = peer;
        d_symbols = 0;
        message_port_pub(d_status, statistics());
    }

    station_handle d_station;
    const settings d_settings;
    const pmt::pmt_t d_in = pmt::intern("in");
    const pmt::pmt_t d_out = pmt::intern("out");
    const pmt::pmt_t d_unacknowledged = pmt::intern("unacknowledged");
    const pmt::pmt_t d_status = pmt::intern("status");
    const pmt::pmt_t d_length_tag = pmt::intern("packet_len");
    rejection_port d_rejections;
    back_pressure d_pressure;
    std::deque<pmt::pmt_t> d_queue; // what the station has no room for yet
    peer_state d_peer = PEER_UNKNOWN;
    double d_symbols = 0; // since the last status
};

} // namespace

link_station::sptr link_station::create(const settings &given) {
    return std::make_shared<station_block>(given);
}

} // namespace gr::mkpolar
