// SPDX-License-Identifier: GPL-3.0-or-later
#include "packet_ports.h"

namespace gr::mkpolar {
namespace {

// pmt::is_dict looks only at the first link.
bool is_whole_dict(pmt::pmt_t list) {
    for (; !pmt::is_null(list); list = pmt::cdr(list))
        if (!pmt::is_dict(list) || !pmt::is_pair(list) || !pmt::is_pair(pmt::car(list)))
            return false;
    return true;
}

} // namespace

pdu_parts::pdu_parts(const pmt::pmt_t &message) : metadata(pmt::make_dict()), data(message) {
    if (!message) {
        data = pmt::PMT_NIL;
    } else if (pmt::is_pair(message)) {
        data = pmt::cdr(message);
        if (is_whole_dict(pmt::car(message)))
            metadata = pmt::car(message);
    }
}

pmt::pmt_t with_entry(const pmt::pmt_t &metadata, const char *key, const pmt::pmt_t &value) {
    return pmt::dict_add(metadata, pmt::intern(key), value);
}

std::string payload_fault(const pmt::pmt_t &data, size_t most) {
    if (!pmt::is_u8vector(data))
        return "the message is not a PDU of bytes; send a pair of a dictionary and a u8vector";
    if (pmt::length(data) > most)
        return "the PDU has " + std::to_string(pmt::length(data)) + " bytes; send at most " +
               std::to_string(most);
    return "";
}

std::string describe(packet_status status) {
    switch (status) {
    case PACKET_BAD_CRC:
        return "the CRC-32 failed";
    case PACKET_BAD_LENGTH:
        return "the length is damaged, or codewords are missing";
    case PACKET_TRUNCATED:
        return "the burst was cut short";
    case PACKET_OTHER_CODE:
        return "code mismatch";
    case PACKET_OTHER_VERSION:
        return "unknown burst format";
    case PACKET_NO_MEMORY:
        return "out of memory";
    default:
        return "";
    }
}

rejection_port::rejection_port(gr::block *owner, gr::logger_ptr logger)
    : d_owner(owner), d_logger(std::move(logger)) {
    owner->message_port_register_out(pmt::intern("rejected"));
}

void rejection_port::reject(const pdu_parts &pdu, const std::string &reason) {
    const uint64_t count = ++d_count;
    if (worth_logging(count))
        d_logger->warn("rejected a PDU ({:d} so far): {:s}", count, reason);
    d_owner->message_port_pub(
        pmt::intern("rejected"),
        pmt::cons(with_entry(pdu.metadata, "error", pmt::intern(reason)), pdu.data));
}

packet_outputs::packet_outputs(gr::block *owner) : d_owner(owner) {
    owner->message_port_register_out(d_good_port);
    owner->message_port_register_out(d_damaged_port);
}

void packet_outputs::publish(const pmt::pmt_t &metadata, const packet &packet,
                             const std::string &reason) {
    const pmt::pmt_t bytes = packet.length ? pmt::init_u8vector(packet.length, packet.payload)
                                           : pmt::make_u8vector(0, 0);
    if (packet.status == PACKET_GOOD) {
        d_owner->message_port_pub(d_good_port, pmt::cons(metadata, bytes));
        ++d_received;
    } else {
        d_owner->message_port_pub(
            d_damaged_port, pmt::cons(with_entry(metadata, "error", pmt::intern(reason)), bytes));
        ++d_damaged;
    }
}

} // namespace gr::mkpolar
