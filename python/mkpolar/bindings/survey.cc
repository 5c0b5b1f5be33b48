// SPDX-License-Identifier: GPL-3.0-or-later
// What mkpolar inspect and measure need of the modem. The survey is a private sink block.
#include "bindings.h"
#include "modem/survey/close_look.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/sync_block.h>

// modem/receive/decoders.h declares it, and C++ cannot include that.
extern "C" int second_list_size(int list_size);

namespace {

// Its results are for when the flowgraph has stopped.
class survey_sink final : public gr::sync_block {
public:
    survey_sink()
        : sync_block("mkpolar_survey", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                     gr::io_signature::make(0, 0, 0)) {
        if (!d_survey)
            throw std::bad_alloc();
    }

    int work(int count, gr_vector_const_void_star &in, gr_vector_void_star & /*out*/) override {
        survey_write(d_survey.get(), static_cast<const float *>(in[0]), count);
        return count;
    }

    py::dict get_levels() const {
        const levels found = survey_levels(d_survey.get());
        return py::dict(py::arg("samples") = found.samples, py::arg("invalid") = found.invalid,
                        py::arg("at_peak") = found.at_peak, py::arg("power") = found.power,
                        py::arg("peak") = found.peak, py::arg("step") = found.step);
    }

    py::tuple get_spectrogram() const {
        const spectrogram found = survey_spectrogram(d_survey.get());
        return py::make_tuple(array_of<float>({found.rows, int{SURVEY_BINS}}, found.powers),
                              found.row_samples);
    }

    py::list get_signals() const {
        found_signal found[MOST_SIGNALS];
        const int count = look_closely(d_survey.get(), found);
        if (count < 0)
            throw std::bad_alloc();
        py::list signals;
        for (int i = 0; i < count; ++i)
            signals.append(py::make_tuple(found[i].centre, found[i].width, found[i].snr_db,
                                          found[i].has_symbol_rate));
        return signals;
    }

private:
    std::unique_ptr<survey, decltype(&survey_destroy)> d_survey{survey_create_with_excerpts(),
                                                                survey_destroy};
};

} // namespace

void bind_survey(py::module_ &module) {
    py::class_<survey_sink, gr::sync_block, gr::block, gr::basic_block,
               std::shared_ptr<survey_sink>>(module, "survey")
        .def(py::init([] { return std::make_shared<survey_sink>(); }))
        .def("levels", &survey_sink::get_levels)
        .def("spectrogram", &survey_sink::get_spectrogram)
        .def("signals", &survey_sink::get_signals);
    module.def("second_list_size", &second_list_size);
}
