# SPDX-License-Identifier: GPL-3.0-or-later
foreach(name delivery spans)
    add_executable(test_station_${name} ${name}.c)
    target_link_libraries(test_station_${name} PRIVATE mkpolar-objects mkpolar-station)
    add_test(NAME station_${name} COMMAND test_station_${name})
endforeach()
