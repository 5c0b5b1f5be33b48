# SPDX-License-Identifier: GPL-3.0-or-later
# Simulated radios. tests/python/fence.py points SoapySDR and its real drivers at them.
find_path(HACKRF_HEADERS libhackrf/hackrf.h)
find_path(RTLSDR_HEADERS rtl-sdr.h)
if(NOT HACKRF_HEADERS OR NOT RTLSDR_HEADERS)
    message(STATUS "No simulated radios: they need the headers of libhackrf and librtlsdr")
    return()
endif()
find_package(SoapySDR REQUIRED CONFIG)
find_package(Gnuradio REQUIRED COMPONENTS fft filter)
set(CMAKE_CXX_VISIBILITY_PRESET default)

add_library(simulated-air STATIC air.cc live_air.cc scene.cc)
target_link_libraries(simulated-air PUBLIC SoapySDR Threads::Threads PRIVATE gnuradio::gnuradio-filter)

foreach(library hackrf rtlsdr)
    add_library(simulated-${library} SHARED ${library}.cc)
    target_link_libraries(simulated-${library} PRIVATE simulated-air)
    set_target_properties(simulated-${library} PROPERTIES
        OUTPUT_NAME ${library} SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY lib)
endforeach()

add_library(simulated-device MODULE device.cc profiles.cc send_queue.cc)
target_link_libraries(simulated-device PRIVATE simulated-air)
set_target_properties(simulated-device PROPERTIES LIBRARY_OUTPUT_DIRECTORY modules)
set_target_properties(simulated-device PROPERTIES UNITY_BUILD ${MKPOLAR_UNITY})
