# SPDX-License-Identifier: GPL-3.0-or-later
# Without MKPOLAR_FUZZ these are only compiled, so that they keep up with the code.
foreach(name settings receiver station)
    if(MKPOLAR_FUZZ)
        add_executable(fuzz_${name} ${name}.c)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(fuzz_${name} OBJECT ${name}.c)
    endif()
    target_link_libraries(fuzz_${name} PRIVATE mkpolar-station mkpolar-support)
endforeach()
