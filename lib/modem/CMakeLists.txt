# SPDX-License-Identifier: GPL-3.0-or-later
find_package(Volk REQUIRED)
find_path(FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(FFTW_LIBRARY fftw3f REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3f_threads REQUIRED)

# The format's codes stand once, in the manual.
set(table ${PROJECT_SOURCE_DIR}/docs/burst-codes.csv)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${table})
file(READ ${table} rows)
string(REGEX REPLACE "^use,[a-z,]+\r?\n" "" rows "${rows}")
string(REGEX REPLACE "([^,\r\n]+),([0-9]+,[0-9]+),([0-9]+),([0-9a-f]+),([0-9a-f]+)"
       "{\"\\1\", \\2, \"\\3\", \"\\4\", \"\\5\"}," rows "${rows}")
file(CONFIGURE OUTPUT burst_codes.h CONTENT "${rows}")

# Private to the blocks. The receiver's files stand in the order in which a sample meets them.
add_library(mkpolar-modem STATIC
    dsp/fft.c dsp/matched_filter.c dsp/signal.c
    format/alignment.c format/burst.c format/codebook.c format/codes.c format/framing.c format/header.c
    format/packet.c format/pulse.c
    send/transmitter.c
    receive/receiver.c receive/crew.c
    receive/front_end.c receive/tones.c receive/detector.c receive/acquisition.c
    receive/demodulator.c receive/sampler.c receive/echoes.c receive/equaliser.c receive/gain.c
    receive/layout.c receive/symbols.c receive/noise.c receive/refinement.c
    receive/decoders.c receive/header_reader.c receive/payload_reader.c receive/burst_reader.c
    receive/diagnosis.c receive/false_lock.c receive/pilots.c receive/leftovers.c
    receive/causes.c
    survey/close_look.c survey/excerpts.c survey/signals.c survey/subband.c survey/survey.c
    survey/symbol_rate.c)
target_include_directories(mkpolar-modem
    PUBLIC ${PROJECT_SOURCE_DIR}/lib PRIVATE ${CMAKE_CURRENT_BINARY_DIR} ${FFTW_INCLUDE_DIR})
# The receiver keeps every value finite, so complex products need no checks for infinity.
# Predictive commoning would move the search's sums through the stack.
target_compile_options(mkpolar-modem PRIVATE -fno-math-errno -fno-trapping-math
    $<$<C_COMPILER_ID:GNU>:-fcx-limited-range -ffp-contract=fast -fno-predictive-commoning>)
target_compile_options(mkpolar-modem PUBLIC $<$<COMPILE_LANGUAGE:C>:-fopenmp-simd>) # for its headers too
target_compile_definitions(mkpolar-modem PRIVATE INLINE_UNDER_SANITIZERS)
target_link_libraries(mkpolar-modem PUBLIC mkpolar Volk::volk m
    PRIVATE mkpolar-support ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY} Threads::Threads)

if(MKPOLAR_CORE_ONLY)
    target_compile_definitions(mkpolar-modem PRIVATE WITHOUT_GNURADIO)
else()
    target_sources(mkpolar-modem PRIVATE dsp/planner_lock.cc)
    target_link_libraries(mkpolar-modem PRIVATE gnuradio::gnuradio-fft)
endif()
