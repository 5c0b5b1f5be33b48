# SPDX-License-Identifier: GPL-3.0-or-later
# Private to the blocks and the Python module, like the modem.
add_library(mkpolar-station STATIC
    station.c carrier_sense.c
    protocol.c hearing.c speaking.c session.c turns.c
    adaptation.c rates.c flight.c failures.c frame.c
    inbox.c outbox.c payload_ring.c spans.c)
target_link_libraries(mkpolar-station PUBLIC mkpolar-modem PRIVATE mkpolar-support)
