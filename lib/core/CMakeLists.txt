# SPDX-License-Identifier: GPL-3.0-or-later
include(Variants)

# What the modem needs too, and the shared library does not export.
add_library(mkpolar-support STATIC code/crc.c simd/isa.c support/bits.c support/status.c)
target_include_directories(mkpolar-support
    PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(mkpolar-support PRIVATE MKP_VERSION="${PROJECT_VERSION}")

# An object library, so that the tests can reach what the shared one hides.
add_library(mkpolar-objects OBJECT
    analysis/kernel_description.c analysis/matrix.c analysis/matrix_search.c analysis/monomials.c
    analysis/tree_search.c analysis/weights.c
    code/code.c code/constraints.c code/copies.c code/encoder.c code/kernel.c code/message_order.c
    code/pruning_code.c code/rate_matching.c code/runs.c code/stretches.c
    code/own_kernels/derivation.c code/own_kernels/factors.c code/own_kernels/trellis.c
    code/systematic/by_matrix.c code/systematic/solver.c code/systematic/systematic.c
    decode/attempts.c decode/decoder.c decode/early_crc.c decode/engines.c decode/longer_lists.c
    decode/long_list/long_list.c decode/long_list/state.c
    decode/short_list/short_list.c decode/short_list/winner.c
    decode/shared/input/frames.c decode/shared/input/quantiser.c decode/shared/list_room.c
    decode/shared/schedule/inversion.c decode/shared/schedule/parities.c
    decode/shared/schedule/schedule.c decode/shared/single_frame/program.c
    design/automatic.c design/create.c design/defaults.c design/forecast.c design/gaussian.c
    design/genie.c design/given_constraints.c design/given_positions.c design/nr.c
    design/evolution/channel.c design/evolution/classes.c design/evolution/core.c
    design/evolution/density.c design/evolution/erasures.c design/evolution/evolution.c
    design/extension/extension.c design/extension/growth.c design/extension/moves.c
    design/info_set.c design/low_weight.c design/min_distance.c design/monte_carlo.c
    design/order.c design/reliability.c design/spectrum.c design/validate.c
    design/precoded/enumerator.c design/precoded/error_model.c design/precoded/fit.c
    design/precoded/precoded.c design/precoded/precoder.c design/precoded/profile.c
    design/precoded/roles.c
    random/random.c
    sim/candidates.c sim/capacity.c sim/hopeless.c sim/judge.c sim/limit.c sim/machine.c
    sim/precoded_candidates.c sim/qam.c sim/rounds.c sim/sc_estimate.c
    sim/simulate.c sim/theory.c sim/trial.c sim/tune.c sim/union_bound.c
    support/memory.c support/stable_math.c)
add_variants(mkpolar-objects
    decode/byte_sc/byte_sc.c decode/byte_sc/single_sc_in_bytes.c decode/long_list/long_walk.c
    decode/shared/input/quantise.c decode/shared/single_frame/single_sc.c
    decode/shared/soft_output/posterior.c random/draw.c)
foreach(engine reference stack)
    add_instance(mkpolar-objects ${engine}_float decode/${engine}/${engine}.c ""
                 EXACT=0 ENGINE_CREATE=float_${engine}_create)
    add_instance(mkpolar-objects ${engine}_exact decode/${engine}/${engine}.c ""
                 EXACT=1 ENGINE_CREATE=exact_${engine}_create)
endforeach()
target_include_directories(mkpolar-objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
# Fused or reordered arithmetic would let two compilers design different codes.
target_compile_options(mkpolar-objects PRIVATE -fno-fast-math -ffp-contract=off -fno-math-errno)
target_link_libraries(mkpolar-objects PUBLIC mkpolar-support m Threads::Threads)

add_library(mkpolar SHARED)
target_link_libraries(mkpolar PRIVATE mkpolar-objects)
target_include_directories(mkpolar INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
export_only(mkpolar "mkp_*")
install_library(mkpolar)
install_pkg_config()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/mkpolar TYPE INCLUDE)
