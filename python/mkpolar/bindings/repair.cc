// SPDX-License-Identifier: GPL-3.0-or-later
// The erasure code behind mkpolar tx --repair, which is private.
#include "bindings.h"
#include "repair/erasure.h"

#include <set>

namespace {

erasure_group group_of(const std::string &pieces, int count) {
    if (count < 1 || count >= ERASURE_ROWS || pieces.size() % count)
        throw py::value_error("a group is 1 to 255 pieces of one length");
    return {reinterpret_cast<const uint8_t *>(pieces.data()), count,
            static_cast<int>(pieces.size() / count)};
}

void check_rows(const std::vector<uint8_t> &rows, int first, int end) {
    const std::set<int> distinct(rows.begin(), rows.end());
    if (rows.empty() || distinct.size() < rows.size() || *distinct.begin() < first ||
        *distinct.rbegin() >= end)
        throw py::value_error("rows must differ, and lie from " + std::to_string(first) + " to " +
                              std::to_string(end - 1));
}

py::bytes encode_repair(const std::string &pieces, int count, uint8_t row) {
    const erasure_group group = group_of(pieces, count);
    check_rows({row}, group.count, ERASURE_ROWS);
    std::string repair(group.length, 0);
    erasure_encode(group, row, reinterpret_cast<uint8_t *>(repair.data()));
    return repair;
}

py::bytes mend_pieces(const std::string &pieces, int count, const std::vector<uint8_t> &lost_rows,
                      const std::vector<uint8_t> &repair_rows, const std::string &repairs) {
    const erasure_group group = group_of(pieces, count);
    const erasure_group given = group_of(repairs, static_cast<int>(repair_rows.size()));
    check_rows(lost_rows, 0, group.count);
    check_rows(repair_rows, group.count, ERASURE_ROWS);
    if (repair_rows.size() != lost_rows.size() || given.length != group.length)
        throw py::value_error("each lost piece takes one repair");
    std::string mended(repairs.size(), 0);
    if (!erasure_mend(group, given.count, lost_rows.data(), repair_rows.data(), given.pieces,
                      reinterpret_cast<uint8_t *>(mended.data())))
        throw std::bad_alloc();
    return mended;
}

} // namespace

void bind_repair(py::module_ &module) {
    module.def("encode_repair", encode_repair);
    module.def("mend_pieces", mend_pieces);
}
