// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/stream.h>

#include "handles.h"
#include "thread_team.h"

#include <gnuradio/io_signature.h>

namespace gr::mkpolar {
namespace {

constexpr int max_threads = 256;

// What the two blocks share: whole frames in and out, threads, buffer sizes and tags.
class frame_block : virtual public gr::block {
public:
    // Buffers are sized from the output multiple before the flowgraph starts. Asking for many
    // frames until then gets buffers that hold a batch, yet a single frame is never held back.
    bool start() override {
        set_output_multiple(static_cast<int>(d_out));
        d_team.start(d_threads);
        return block::start();
    }

    bool stop() override {
        d_team.stop();
        set_output_multiple(static_cast<int>(d_out * d_batch));
        return block::stop();
    }

    void forecast(int /*outputs*/, gr_vector_int &inputs) override {
        inputs[0] = static_cast<int>(d_in);
    }

    int general_work(int outputs, gr_vector_int &inputs, gr_vector_const_void_star &in,
                     gr_vector_void_star &out) override {
        const size_t frames = std::min({inputs[0] / d_in, outputs / d_out, d_batch});
        d_team.run(frames, d_piece, [&](size_t member, size_t first, size_t count) {
            process(member, in[0], out[0], first, count);
        });
        move_tags(frames);
        report(in[0], frames);
        consume_each(static_cast<int>(frames * d_in));
        return static_cast<int>(frames * d_out);
    }

protected:
    frame_block(size_t in, size_t out, int threads, const std::string &length_tag)
        : d_in(in), d_out(out), d_threads(threads), d_length_tag(pmt::intern(length_tag)) {
        if (threads < 1 || threads > max_threads)
            throw std::invalid_argument("threads = " + std::to_string(threads) + "; use 1 to " +
                                        std::to_string(max_threads));
        const size_t n = std::max(in, out);
        d_piece = n > 4096 ? 4 : 32 * std::max<size_t>(1, 512 / n);
        d_batch = d_piece * (threads == 1 ? 4 : 8 * std::min(threads, 16));
        set_relative_rate(out, in);
        set_output_multiple(static_cast<int>(out * d_batch));
        set_tag_propagation_policy(TPP_DONT);
    }

    virtual void process(size_t member, const void *in, void *out, size_t first, size_t count) = 0;
    virtual void report(const void *in, size_t frames) = 0;

    const size_t d_in;
    const size_t d_out;
    size_t d_batch;

private:
    // From both ends, so that packets that follow each other still do.
    long rescale(uint64_t start, uint64_t length) {
        if (length % d_in != 0 && !std::exchange(d_warned_of_length, true))
            d_logger->warn("a packet of {:d} items is not whole frames of {:d}, so its length will "
                           "not come back exactly; pad it, or use the PDU blocks",
                           length, d_in);
        return static_cast<long>((start + length) * d_out / d_in - start * d_out / d_in);
    }

    void move_tags(size_t frames) {
        const uint64_t first = nitems_read(0);
        get_tags_in_range(d_tags, 0, first, first + frames * d_in);
        for (tag_t &tag : d_tags) {
            const uint64_t start = tag.offset - first;
            tag.offset = nitems_written(0) + start * d_out / d_in;
            if (pmt::eq(tag.key, d_length_tag) && pmt::is_integer(tag.value))
                tag.value = pmt::from_long(rescale(start, pmt::to_long(tag.value)));
            add_item_tag(0, tag);
        }
    }

    const size_t d_threads;
    const pmt::pmt_t d_length_tag;
    size_t d_piece;
    bool d_warned_of_length = false;
    thread_team d_team;
    std::vector<tag_t> d_tags;
};

class encoder_block final : public stream_encoder, frame_block {
public:
    encoder_block(const code::sptr &code, int threads, const std::string &length_tag)
        : block("mkpolar_stream_encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          frame_block(checked(code).k(), checked(code).n(), threads, length_tag) {
        for (int member = 0; member < threads; ++member)
            d_encoders.emplace_back(code);
    }

private:
    void process(size_t member, const void *in, void *out, size_t first, size_t count) override {
        mkp_encode(d_encoders[member].get(), static_cast<const uint8_t *>(in) + first * d_in, count,
                   static_cast<uint8_t *>(out) + first * d_out);
    }

    // One frame a call is enough to catch packed bytes.
    void report(const void *in, size_t frames) override {
        const auto *bits = static_cast<const uint8_t *>(in);
        const int largest = frames ? *std::max_element(bits, bits + d_in) : 0;
        if (largest > 1 && !std::exchange(d_warned_of_bytes, true))
            d_logger->warn("an input byte is {:d}, and only its lowest bit is sent; unpack bytes "
                           "into bits first",
                           largest);
    }

    std::vector<encoder_handle> d_encoders;
    bool d_warned_of_bytes = false;
};

class decoder_block final : public stream_decoder, frame_block {
public:
    decoder_block(const code::sptr &code, const decoder_options &options, int threads,
                  const std::string &length_tag, const std::string &status_tag)
        : block("mkpolar_stream_decoder", io_signature::make(1, 1, sizeof(float)),
                io_signature::make(1, 1, 1)),
          frame_block(checked(code).n(), checked(code).k(), threads, length_tag), d_crc_ok(d_batch),
          d_status_tag(has_crc(*code) && !status_tag.empty() ? pmt::intern(status_tag) : nullptr) {
        for (int member = 0; member < threads; ++member)
            d_decoders.emplace_back(code, c_settings(options).get());
    }

    uint64_t frames() const override { return d_frames; }
    uint64_t crc_failures() const override { return d_failures; }

private:
    void process(size_t member, const void *in, void *out, size_t first, size_t count) override {
        mkp_decode(d_decoders[member].get(), static_cast<const float *>(in) + first * d_in, count,
                   static_cast<uint8_t *>(out) + first * d_out, d_crc_ok.data() + first);
    }

    void report(const void * /*in*/, size_t frames) override {
        for (size_t frame = 0; d_status_tag && frame < frames; ++frame)
            add_item_tag(0, nitems_written(0) + frame * d_out, d_status_tag,
                         pmt::from_bool(d_crc_ok[frame]));
        d_frames += frames;
        d_failures += std::count(d_crc_ok.data(), d_crc_ok.data() + frames, 0);
    }

    std::vector<decoder_handle> d_decoders;
    std::vector<uint8_t> d_crc_ok;
    const pmt::pmt_t d_status_tag;
    std::atomic<uint64_t> d_frames{0};
    std::atomic<uint64_t> d_failures{0};
};

} // namespace

stream_encoder::sptr stream_encoder::make(const code::sptr &code, int threads,
                                          const std::string &length_tag) {
    return std::make_shared<encoder_block>(code, threads, length_tag);
}

stream_decoder::sptr stream_decoder::make(const code::sptr &code, const decoder_options &options,
                                          int threads, const std::string &length_tag,
                                          const std::string &status_tag) {
    return std::make_shared<decoder_block>(warn_if_slow(code, options), options, threads,
                                           length_tag, status_tag);
}

} // namespace gr::mkpolar
