// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/mkpolar/pdu.h>

#include "handles.h"
#include "packet_ports.h"

#include <gnuradio/io_signature.h>

namespace gr::mkpolar {
namespace {

class encoder_block final : public pdu_encoder {
public:
    explicit encoder_block(const code::sptr &code)
        : block("mkpolar_pdu_encoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_encoder(code), d_rejections(this, d_logger) {
        message_port_register_in(pmt::intern("in"));
        message_port_register_out(d_out);
        set_msg_handler(pmt::intern("in"),
                        [this](const pmt::pmt_t &message) { encode(pdu_parts(message)); });
    }

private:
    void encode(const pdu_parts &pdu) {
        const mkp_code *code = d_encoder.source().get();
        const std::string fault = payload_fault(pdu.data, packet_max_length(code));
        if (!fault.empty()) {
            d_rejections.reject(pdu, fault);
            return;
        }
        size_t length = 0;
        size_t count = 0;
        const uint8_t *payload = pmt::u8vector_elements(pdu.data, length);
        const pmt::pmt_t bits = pmt::make_u8vector(packet_code_bits(code, length), 0);
        packet_encode(d_encoder.get(), payload, length,
                      pmt::u8vector_writable_elements(bits, count));
        message_port_pub(d_out, pmt::cons(pdu.metadata, bits));
    }

    const handle<packet_encoder, packet_encoder_create, packet_encoder_destroy> d_encoder;
    const pmt::pmt_t d_out = pmt::intern("out");
    rejection_port d_rejections;
};

class decoder_block final : public pdu_decoder {
public:
    decoder_block(const code::sptr &code, const decoder_options &options)
        : block("mkpolar_pdu_decoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_decoder(code, c_settings(options).get()), d_outputs(this) {
        message_port_register_in(pmt::intern("in"));
        set_msg_handler(pmt::intern("in"),
                        [this](const pmt::pmt_t &message) { decode(pdu_parts(message)); });
    }

    uint64_t received() const override { return d_outputs.received(); }
    uint64_t damaged() const override { return d_outputs.damaged(); }

private:
    void decode(const pdu_parts &pdu) {
        if (!pmt::is_f32vector(pdu.data)) {
            d_outputs.publish(pdu.metadata, {PACKET_BAD_LENGTH, nullptr, 0, 0, 0},
                              "the message is not a PDU of soft values; send a pair of a "
                              "dictionary and an f32vector");
            return;
        }
        size_t count = 0;
        const float *soft = pmt::f32vector_elements(pdu.data, count);
        const packet packet = packet_decode(d_decoder.get(), soft, count);
        d_outputs.publish(pdu.metadata, packet, describe(packet.status));
    }

    const handle<packet_decoder, packet_decoder_create, packet_decoder_destroy> d_decoder;
    packet_outputs d_outputs;
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const code::sptr &code) {
    return std::make_shared<encoder_block>(code);
}

pdu_decoder::sptr pdu_decoder::make(const code::sptr &code, const decoder_options &options) {
    return std::make_shared<decoder_block>(warn_if_slow(code, options), options);
}

} // namespace gr::mkpolar
