# SPDX-License-Identifier: GPL-3.0-or-later
add_library(gnuradio-mkpolar SHARED
    backlog.cc burst_receiver.cc burst_transmitter.cc code.cc fec.cc link_station.cc loop_delay.cc
    packet_ports.cc pdu.cc released_factories.cc stream_decoder.cc stream_encoder.cc)
target_link_libraries(gnuradio-mkpolar
    PUBLIC mkpolar gnuradio::gnuradio-runtime gnuradio::gnuradio-fec
    PRIVATE mkpolar-station mkpolar-modem mkpolar-support)
target_compile_features(gnuradio-mkpolar PUBLIC cxx_std_17)
set_target_properties(gnuradio-mkpolar PROPERTIES UNITY_BUILD ${MKPOLAR_UNITY} UNITY_BUILD_BATCH_SIZE 5)
export_only(gnuradio-mkpolar "extern \"C++\" { gr::mkpolar::*; }; _ZT[ISV]N2gr7mkpolar*")
install_library(gnuradio-mkpolar)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/gnuradio TYPE INCLUDE)
