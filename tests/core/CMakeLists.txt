# SPDX-License-Identifier: GPL-3.0-or-later
function(core_test name source)
    add_executable(test_${name} ${source})
    target_link_libraries(test_${name} PRIVATE mkpolar-objects)
    add_test(NAME ${name} COMMAND test_${name})
endfunction()

foreach(name designs isas memory ml_count noise properties settings threads)
    core_test(${name} ${name}.c)
endforeach()
target_link_options(test_memory PRIVATE
    LINKER:--wrap=malloc,--wrap=calloc,--wrap=aligned_alloc,--wrap=free,--wrap=seconds_now)

core_test(elementary elementary.c)
foreach(exact 0 1)
    core_test(equations_${exact} equations.c)
    target_compile_definitions(test_equations_${exact} PRIVATE EXACT=${exact})
endforeach()
