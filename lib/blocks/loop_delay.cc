// SPDX-License-Identifier: GPL-3.0-or-later
// GNU Radio refuses a flowgraph whose streams form a loop. Here a sink and a source share a queue
// and have no edge between them, so it sees none.
#include <gnuradio/mkpolar/station.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>

#include <boost/thread/condition_variable.hpp>

#include <deque>

namespace gr::mkpolar {
namespace {

constexpr int64_t longest_loop = 1 << 26;

// Boost's waits end when the flowgraph stops.
struct delay_line {
    explicit delay_line(size_t length) : length(length) {}

    const size_t length;
    boost::mutex mutex;
    boost::condition_variable changed;
    std::deque<gr_complex> samples;
    bool has_ended = false;
};

class line_end : public sync_block {
public:
    // Whichever end is done first ends the other.
    bool stop() override {
        const boost::unique_lock held(d_line->mutex);
        d_line->has_ended |= detail()->done();
        d_line->changed.notify_all();
        return true;
    }

protected:
    line_end(bool is_sink, std::shared_ptr<delay_line> line)
        : sync_block(is_sink ? "mkpolar_loop_sink" : "mkpolar_loop_source",
                     io_signature::make(is_sink, is_sink, sizeof(gr_complex)),
                     io_signature::make(!is_sink, !is_sink, sizeof(gr_complex))),
          d_line(std::move(line)) {}

    const std::shared_ptr<delay_line> d_line;
};

class line_sink final : public line_end {
public:
    explicit line_sink(std::shared_ptr<delay_line> line) : line_end(true, std::move(line)) {}

    // Outside a loop, or behind a resampler, more may come than has left.
    int work(int count, gr_vector_const_void_star &in, gr_vector_void_star & /*out*/) override {
        boost::unique_lock held(d_line->mutex);
        while (!d_line->has_ended && d_line->samples.size() > 2 * d_line->length)
            d_line->changed.wait(held);
        if (d_line->has_ended)
            return WORK_DONE;
        const auto *const samples = static_cast<const gr_complex *>(in[0]);
        d_line->samples.insert(d_line->samples.end(), samples, samples + count);
        d_line->changed.notify_all();
        return count;
    }
};

class line_source final : public line_end {
public:
    explicit line_source(std::shared_ptr<delay_line> line) : line_end(false, std::move(line)) {}

    // This runs before any thread starts, also after lock(), which empties the loop's buffers.
    bool check_topology(int /*inputs*/, int /*outputs*/) override {
        d_line->samples.resize(d_line->length);
        d_line->has_ended = false;
        return true;
    }

    int work(int room, gr_vector_const_void_star & /*in*/, gr_vector_void_star &out) override {
        boost::unique_lock held(d_line->mutex);
        auto &samples = d_line->samples;
        while (!d_line->has_ended && samples.empty())
            d_line->changed.wait(held);
        const auto count = static_cast<int>(std::min<size_t>(room, samples.size()));
        std::copy_n(samples.begin(), count, static_cast<gr_complex *>(out[0]));
        samples.erase(samples.begin(), samples.begin() + count);
        d_line->changed.notify_all();
        return count ? count : WORK_DONE;
    }
};

class loop_block final : public loop_delay {
public:
    explicit loop_block(size_t length)
        : hier_block2("mkpolar_loop_delay", io_signature::make(1, 1, sizeof(gr_complex)),
                      io_signature::make(1, 1, sizeof(gr_complex))) {
        const auto line = std::make_shared<delay_line>(length);
        connect(self(), 0, std::make_shared<line_sink>(line), 0);
        connect(std::make_shared<line_source>(line), 0, self(), 0);
    }
};

} // namespace

loop_delay::sptr loop_delay::create(const settings &given) {
    if (given.samples < 1 || given.samples > longest_loop)
        throw std::invalid_argument("samples = " + std::to_string(given.samples) + "; use 1 to " +
                                    std::to_string(longest_loop));
    return gnuradio::make_block_sptr<loop_block>(given.samples);
}

} // namespace gr::mkpolar
