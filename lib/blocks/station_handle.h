// SPDX-License-Identifier: GPL-3.0-or-later
// The C station as the block and Python's Station both hold it.
#pragma once

#include <gnuradio/mkpolar/station.h>

#include "handles.h"
#include "mode_names.h"
#include "station/station.h"

#include <cmath>
#include <mutex>
#include <optional>

namespace gr::mkpolar {

// Any thread may call these. The calls on get() need the mutex.
class station_handle {
public:
    using payload = std::vector<uint8_t>;

    explicit station_handle(const link_station::settings &given) {
        const station_settings settings = translate(given);
        station *made = nullptr;
        mkp_error error{};
        const mkp_status status = station_create(&settings, &made, &error);
        d_station.reset(made);
        throw_if_failed(status, error);
    }

    station *get() const { return d_station.get(); }
    std::unique_lock<std::mutex> lock() const { return std::unique_lock(d_mutex); }

    bool send(const uint8_t *bytes, size_t length) {
        if (length > STATION_LONGEST_PAYLOAD)
            throw std::invalid_argument("the payload has " + std::to_string(length) +
                                        " bytes; send at most " +
                                        std::to_string(STATION_LONGEST_PAYLOAD));
        const auto held = lock();
        return station_send(get(), bytes, length);
    }

    std::optional<payload> receive() { return take(station_receive); }
    std::optional<payload> take_given_up() { return take(station_take_given_up); }

    void give_up() {
        const auto held = lock();
        station_give_up(get());
    }

    station_statistics describe() const {
        const auto held = lock();
        return station_describe(get());
    }

    pmt::pmt_t statistics() const {
        static const char *const states[] = {"unknown", "called", "connected", "gone"};
        const station_statistics now = describe();
        pmt::pmt_t all = pmt::make_dict();
        const auto add = [&](const char *key, const pmt::pmt_t &value) {
            all = pmt::dict_add(all, pmt::intern(key), value);
        };
        add("peer", pmt::intern(states[now.peer]));
        add("mode", pmt::intern(mode_of(now.mode)->name));
        add("extra_bits", pmt::from_double(part_start(4, now.last_part + 1) / 4.0 - 1));
        for (const auto &[key, value] : {std::pair{"snr_db", now.snr_db},
                                         {"peer_snr_db", now.peer_snr_db},
                                         {"round_trip", now.round_trip}})
            add(key, std::isnan(value) ? pmt::PMT_NIL : pmt::from_double(value));
        for (const auto &[key, count] : {std::pair{"queued", now.queued},
                                         {"acknowledged", now.acknowledged},
                                         {"unacknowledged", now.given_up},
                                         {"acknowledged_bytes", now.acknowledged_bytes},
                                         {"received", now.received},
                                         {"bursts", now.bursts},
                                         {"resends", now.resends},
                                         {"extensions", now.extensions},
                                         {"timeouts", now.timeouts},
                                         {"heard_bursts", now.heard_bursts},
                                         {"failed_bursts", now.failed_bursts},
                                         {"sessions", now.sessions}})
            add(key, pmt::from_long(count));
        return all;
    }

private:
    static station_settings translate(const link_station::settings &given) {
        if (given.duplex != "full" && given.duplex != "half")
            throw std::invalid_argument("duplex = '" + given.duplex +
                                        "'; use 'full' for two frequencies or 'half' for one");
        const int mode = mode_by_name(given.mode.c_str());
        if (mode == 0 && given.mode != "auto")
            throw std::invalid_argument("mode = '" + given.mode + "'; use auto, " + mode_list());
        return {{given.address, given.peer, given.duplex == "half", mode,
                 given.incremental_redundancy, given.patience, given.give_up, given.queue_limit, 0},
                given.samples_per_symbol,
                given.amplitude,
                given.list_size,
                given.lead_in};
    }

    std::optional<payload> take(int (*pop)(station *, uint8_t *)) {
        const auto held = lock();
        const int length = pop(get(), d_taken.data());
        return length < 0 ? std::nullopt
                          : std::optional(payload(d_taken.begin(), d_taken.begin() + length));
    }

    std::unique_ptr<station, decltype(&station_destroy)> d_station{nullptr, station_destroy};
    mutable std::mutex d_mutex;
    payload d_taken = payload(STATION_LONGEST_PAYLOAD);
};

} // namespace gr::mkpolar
