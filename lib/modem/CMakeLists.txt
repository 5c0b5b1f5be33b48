# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Volk REQUIRED)

# Private to the blocks.
add_library(mkpolar-modem STATIC
    acquisition.c burst.c demodulator.c detector.c packet.c pulse.c receiver.c tracker.c
    transmitter.c)
target_include_directories(mkpolar-modem PUBLIC ${PROJECT_SOURCE_DIR}/lib)
# The receiver keeps every value finite, so complex products need no checks for infinity.
target_compile_options(mkpolar-modem PRIVATE
    -fno-math-errno $<$<C_COMPILER_ID:GNU>:-fcx-limited-range>)
target_link_libraries(mkpolar-modem PUBLIC mkpolar Volk::volk m PRIVATE mkpolar-support)
