// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_MKPOLAR_STATION_H
#define INCLUDED_MKPOLAR_STATION_H

#include <gnuradio/mkpolar/api.h>

#include <gnuradio/block.h>
#include <gnuradio/hier_block2.h>

#include <string>

namespace gr::mkpolar {

/*!
 * \brief One end of a link that delivers each payload once and in order.
 *
 * It hears the samples on its input, and sends those on its output. PDUs of bytes on port "in"
 * leave the peer's port "out", without their metadata. A PDU that cannot be queued leaves by
 * "rejected", and one that was given up by "unacknowledged". Port "status" gives statistics().
 * docs/stations.md describes the link. Times count symbols.
 */
class MKPOLAR_API link_station : virtual public gr::block {
public:
    using sptr = std::shared_ptr<link_station>;

    struct settings {
        int address = 1; //!< From 0 to 65535. The other station has these two the other way round.
        int peer = 2;
        double samples_per_symbol = 4;

        //! "full" for two frequencies, or "half" for one. Both stations need the same.
        std::string duplex = "full";

        std::string mode = "auto"; //!< Or one of burst_transmitter's.
        bool incremental_redundancy = true;

        //! The peer counts as gone once it has failed to answer for this long.
        int64_t patience = 2500000;

        //! Whether the station then gives up its payloads, or keeps trying.
        bool give_up = false;

        //! A payload is refused while those before it would take longer than this to send. With 0,
        //! the queue holds 1 MiB, and a block that sends to this one is made to wait.
        int64_t queue_limit = 0;

        int list_size = 8;
        double amplitude = 0.5;

        //! A radio takes only the bursts, each with a tag "packet_len". Otherwise there is a sample
        //! out for each sample in, as a channel model needs.
        bool bursts_only = false;

        int64_t lead_in = 0; //!< Samples of silence before each burst.
    };

    static sptr create(const settings &settings);

    //! These are safe from any thread. The first queues nothing and returns false if the queue is
    //! full. The second gives up every payload that is not acknowledged.
    virtual bool send(const std::vector<uint8_t> &payload) = 0;
    virtual void give_up() = 0;

    //! A dictionary, whose keys docs/stations.md lists.
    virtual pmt::pmt_t statistics() const = 0;
};

/*!
 * \brief Delays complex samples, and may close a loop, which no other block can.
 *
 * It starts with that many zeros, which are all the samples that the loop will hold.
 */
class MKPOLAR_API loop_delay : virtual public gr::hier_block2 {
public:
    using sptr = std::shared_ptr<loop_delay>;

    struct settings {
        int64_t samples = 32768;
    };

    static sptr create(const settings &settings);
};

} // namespace gr::mkpolar

#endif
