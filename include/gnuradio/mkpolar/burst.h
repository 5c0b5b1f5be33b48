// SPDX-License-Identifier: GPL-3.0-or-later
#ifndef INCLUDED_MKPOLAR_BURST_H
#define INCLUDED_MKPOLAR_BURST_H

#include <gnuradio/mkpolar/code.h>
#include <gnuradio/sync_block.h>

#include <optional>

namespace gr::mkpolar {

/*!
 * \brief Sends each PDU of bytes on port "in" as one burst of complex samples.
 *
 * A burst's first sample has `length_tag` and the PDU's metadata as tags. While the queue is
 * full, a block that sends to this one is made to wait. A PDU that cannot be queued or sent leaves
 * by port "rejected", with the reason under "error". The output buffer holds the burst of any
 * packet of up to 2048 bytes, as a tagged-stream block after this one needs.
 */
class MKPOLAR_API burst_transmitter : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<burst_transmitter>;

    //! Give either a mode or a code.
    struct settings {
        //! "bpsk-1/4", "bpsk-1/2", "qpsk-1/2", "qpsk-3/4", "16qam-1/2", "16qam-3/4" or "64qam-2/3".
        //! These are version 2 bursts, which need no code at either end.
        std::optional<std::string> mode;

        mkpolar::code::sptr code;

        //! A code is sent in version 1, which every release hears, unless this is 2. In version 2
        //! a PDU's "mode" overrides the block's.
        std::optional<int> version;

        //! For a code: "bpsk" or "qpsk", and in version 2 also "16qam" or "64qam".
        std::string modulation = "qpsk";

        double samples_per_symbol = 4; //!< From 1.5 to 10000, whole or not.

        //! RMS. Peaks on I or Q are up to 1.6 times this, and 1.7 in 64QAM.
        double amplitude = 0.5;

        std::string length_tag = "packet_len";

        //! Samples of silence before each burst, in which a radio's transmitter can come up.
        int64_t lead_in = 0;

        //! For a radio that sends only full buffers of this many samples: when no PDU waits,
        //! silence fills the last. 0 is off.
        int64_t flush_size = 0;

        //! Adds tx_sob and tx_eob, for a USRP sink without a length tag name.
        bool edge_tags = false;
    };

    static sptr create(const settings &settings);

    //! Packets so far.
    virtual uint64_t sent() const = 0;
    virtual uint64_t rejected() const = 0;

    //! The length of the burst for a payload of this many bytes.
    virtual uint64_t burst_samples(int bytes) const = 0;
    virtual uint64_t burst_samples_in_mode(int bytes, const std::string &mode) const = 0;

    //! These change the settings of the same names. Call them before the flowgraph starts, since
    //! they size the output buffer.
    virtual void set_lead_in(int64_t samples) = 0;
    virtual void set_flush_size(int64_t samples) = 0;
    virtual void set_edge_tags(bool on) = 0;

    //! For bursts not yet begun, in version 2. "custom" is the code that the block was made with.
    virtual void set_mode(const std::string &mode) = 0;

    //! For programs written against earlier releases. New ones use create().
    static sptr make(const code::sptr &code, const std::string &modulation = "qpsk",
                     int samples_per_symbol = 4, double amplitude = 0.5,
                     const std::string &length_tag = "packet_len");
    static sptr make_mode(const std::string &mode, double samples_per_symbol = 4,
                          double amplitude = 0.5, const std::string &length_tag = "packet_len");
    static sptr make_version(int version, const code::sptr &code,
                             const std::string &modulation = "qpsk", double samples_per_symbol = 4,
                             double amplitude = 0.5, const std::string &length_tag = "packet_len");
};

/*!
 * \brief Finds and decodes burst_transmitter's bursts, in every mode and through echoes,
 * fading and interference.
 *
 * Ports: "out" and "damaged" as in pdu_decoder; "symbols" gives each payload's first symbols for a
 * constellation display. docs/blocks.md lists the metadata.
 */
class MKPOLAR_API burst_receiver : virtual public gr::sync_block {
public:
    using sptr = std::shared_ptr<burst_receiver>;

    struct settings {
        //! With a code, it also hears that code's bursts in both versions.
        mkpolar::code::sptr code;

        mkp_decoder_settings decoder = default_decoder(); //!< A list, without soft_output.
        double samples_per_symbol = 4;                    //!< From 1.5 to 10000, whole or not.

        //! From 1 to 256, of which up to 8 are used. Any number gives the same packets and
        //! metadata, in the same order.
        int threads = 1;
    };

    static sptr create(const settings &settings);

    //! Packets so far on each port.
    virtual uint64_t received() const = 0;
    virtual uint64_t damaged() const = 0;

    //! Of the latest burst; 0 before the first.
    virtual double snr_db() const = 0;
    virtual double frequency_offset() const = 0;

    //! Safe while the flowgraph runs. A size that is refused changes nothing.
    virtual void set_list_size(int list_size) = 0;

    //! For programs written against earlier releases. New ones use create().
    static sptr make(const code::sptr &code, const decoder_options &options = {},
                     int samples_per_symbol = 4);
    static sptr make_at_rate(double samples_per_symbol, const code::sptr &code = nullptr,
                             const decoder_options &options = {});
};

} // namespace gr::mkpolar

#endif
