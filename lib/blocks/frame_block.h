// SPDX-License-Identifier: GPL-3.0-or-later
// What the two stream blocks share: whole frames in and out, threads, buffer sizes and tags.
#pragma once

#include "thread_team.h"

#include <gnuradio/block.h>

namespace gr::mkpolar {

class frame_block : virtual public gr::block {
public:
    static constexpr int max_threads = 256;

    // Buffers are sized from the output multiple before the flowgraph starts. Asking for many
    // frames until then gets buffers that hold a batch, yet a single frame is never held back.
    bool start() override {
        set_output_multiple(static_cast<int>(d_room));
        d_team.start(d_threads);
        return block::start();
    }

    bool stop() override {
        d_team.stop();
        set_output_multiple(static_cast<int>(d_room * d_batch));
        return block::stop();
    }

    void forecast(int /*outputs*/, gr_vector_int &inputs) override {
        inputs[0] = static_cast<int>(d_needed);
    }

protected:
    // `room` is the most that a frame takes on any output.
    frame_block(size_t in, size_t out, size_t room, int threads, const std::string &length_tag)
        : d_in(in), d_out(out), d_needed(in), d_length_tag(pmt::intern(length_tag)), d_room(room),
          d_threads(threads) {
        if (threads < 1 || threads > max_threads)
            throw std::invalid_argument("threads = " + std::to_string(threads) + "; use 1 to " +
                                        std::to_string(max_threads));
        const size_t n = std::max(in, out);
        d_piece = n > 4096 ? 4 : 32 * std::max<size_t>(1, 512 / n);
        d_batch = d_piece * (threads == 1 ? 4 : 8 * std::min(threads, 16));
        set_relative_rate(out, in);
        set_output_multiple(static_cast<int>(room * d_batch));
        set_tag_propagation_policy(TPP_DONT);
    }

    size_t frames_ready(int inputs, int outputs) const {
        return std::min({inputs / d_in, outputs / d_room, d_batch});
    }

    void share(size_t frames, const thread_team::task &work) { d_team.run(frames, d_piece, work); }

    bool is_length(const tag_t &tag) const {
        return pmt::eq(tag.key, d_length_tag) && pmt::is_integer(tag.value);
    }

    // Moves the tags of the next `inputs` items to the first output.
    void move_tags(size_t inputs, bool lengths_are_frames = false) {
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + inputs);
        for (tag_t &tag : d_tags) {
            const uint64_t start = tag.offset - first;
            tag.offset = nitems_written(0) + start * d_out / d_in;
            if (is_length(tag)) {
                const uint64_t length = pmt::to_long(tag.value);
                const long rescaled = rescale(start, lengths_are_frames ? d_in - start : length);
                tag.value = pmt::from_long(rescaled);
                d_packet_end = tag.offset + rescaled;
            }
            add_item_tag(0, tag);
        }
    }

    const size_t d_in;
    const size_t d_out;
    size_t d_batch;
    size_t d_needed;           // inputs, before the next call is of any use
    uint64_t d_packet_end = 0; // on the first output, as the latest length tag has it
    const pmt::pmt_t d_length_tag;
    std::vector<tag_t> d_tags;

private:
    // From both ends, so that packets that follow each other still do.
    long rescale(uint64_t start, uint64_t length) {
        if (length % d_in != 0 && !std::exchange(d_warned_of_length, true))
            d_logger->warn("a packet of {:d} items is not whole frames of {:d}, so its length will "
                           "not come back exactly; pad it, or use the PDU blocks",
                           length, d_in);
        return static_cast<long>((start + length) * d_out / d_in - start * d_out / d_in);
    }

    const size_t d_room;
    const size_t d_threads;
    size_t d_piece;
    bool d_warned_of_length = false;
    thread_team d_team;
};

} // namespace gr::mkpolar
