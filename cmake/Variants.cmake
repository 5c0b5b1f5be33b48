# SPDX-License-Identifier: GPL-3.0-or-later
# Compiles the core's templates once for each instruction set, and lists the results in a header.
# Only these files get instruction-set flags, so the library runs on any processor of its kind.

# Name, 16-bit lanes to a vector, flags. lib/core/simd/isa.h lists the same names.
include(CheckSymbolExists)
check_symbol_exists(__x86_64__ "" HAVE_X86_64)
check_symbol_exists(__aarch64__ "" HAVE_AARCH64)
if(MKPOLAR_PORTABLE_ONLY)
    add_compile_definitions(PORTABLE_ONLY)
elseif(HAVE_X86_64)
    set(ISAS "AVX512,32,-mavx512bw,-mavx512vl,-mavx512dq,-mprefer-vector-width=512"
             "AVX2,16,-mavx2" "SSE41,8,-msse4.1")
elseif(HAVE_AARCH64)
    set(ISAS "NEON,8")
endif()
list(APPEND ISAS "PORTABLE,8,-DUSE_PORTABLE")

# Adds to `target` a file that defines the NAME=VALUE pairs in ARGN, then includes `template`.
function(add_instance target name template flags)
    set(text "")
    foreach(definition ${ARGN})
        string(REPLACE "=" " " definition ${definition})
        string(APPEND text "#define ${definition}\n")
    endforeach()
    set(file ${CMAKE_CURRENT_BINARY_DIR}/instances/${name}.c)
    file(CONFIGURE OUTPUT ${file} CONTENT "${text}#include \"${template}\" // NOLINT\n")
    target_sources(${target} PRIVATE ${file})
    # GCC cannot see that a kernel's size bounds the loops over its rows.
    list(APPEND flags $<$<C_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
    set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS "${flags}")
endfunction()

# ARGN names the templates that need one instance an instruction set.
function(add_variants target)
    set(variants "")
    foreach(entry ${ISAS})
        string(REPLACE "," ";" flags ${entry})
        list(POP_FRONT flags isa lanes)
        foreach(template ${ARGN})
            get_filename_component(name ${template} NAME_WE)
            add_instance(${target} ${name}_${isa} ${template} "${flags}" ISA_NAME=${isa})
        endforeach()
        # The narrowest row that holds one frame, and the widest vector for many frames.
        foreach(paths 1 2 4 8 16 32)
            set(widths "")
            foreach(width 8 ${lanes})
                if(width LESS paths)
                    set(width ${paths})
                endif()
                list(APPEND widths ${width})
            endforeach()
            list(REMOVE_DUPLICATES widths)
            if(paths EQUAL 1) # single_sc.c serves one frame
                set(widths ${lanes})
            endif()
            if(paths EQUAL 8 AND lanes GREATER 8) # two vectors hide each other's latency
                math(EXPR double "2 * ${lanes}")
                list(APPEND widths ${double})
            endif()
            foreach(width ${widths})
                set(name walk_${isa}_${paths}_${width})
                string(APPEND variants " X(${name})")
                set(tuning "")
                if(width GREATER lanes) # or GCC spills half of each reordered row
                    set(tuning $<$<C_COMPILER_ID:GNU>:-fschedule-insns>
                               $<$<C_COMPILER_ID:GNU>:-fsched-pressure>)
                endif()
                add_instance(${target} ${name} decode/short_list/walk.c "${flags};${tuning}"
                             ISA_NAME=${isa} PATHS=${paths} WIDTH=${width} VARIANT=${name})
            endforeach()
        endforeach()
    endforeach()
    file(CONFIGURE OUTPUT variant_list.h CONTENT "#define EACH_VARIANT(X)${variants}\n")
endfunction()
