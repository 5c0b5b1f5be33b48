# SPDX-License-Identifier: GPL-3.0-or-later
# With the core's objects linked in, isa_limit steers the decoders as well as the modem.
foreach(name constants dsp receiver threads)
    add_executable(test_modem_${name} ${name}.c)
    target_link_libraries(test_modem_${name} PRIVATE mkpolar-objects mkpolar-modem)
    add_test(NAME modem_${name} COMMAND test_modem_${name})
endforeach()
