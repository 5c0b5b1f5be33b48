# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings in every format, at any rate, and with faults."""
import json
import os
import struct
import subprocess
import warnings
import wave
from dataclasses import replace
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr, mkpolar
from gnuradio.mkpolar._files.recordings import open_recording
from gnuradio.mkpolar._files.recordings.raw import apparent_format
from gnuradio.mkpolar._files.recordings.writing import recording_writer

from flowgraph_tools import payloads_of, receive, tag, transmit
from recording_tools import RATE, check, integers, read
from tools import DATA, cli


@pytest.fixture
def samples(random):
    return (0.2 * random.standard_normal((70001, 2)).clip(-4, 4) @ [1, 1j]).astype(np.complex64)


def through(samples, *chain, tags=()):
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(samples, False, 1, list(tags)), *chain)
    graph.run()


def write_wav(path, samples, container=blocks.FORMAT_WAV, kind=blocks.FORMAT_PCM_16):
    graph, parts = gr.top_block(), blocks.complex_to_float()
    sink = blocks.wavfile_sink(path, 2, RATE, container, kind)
    graph.connect(blocks.vector_source_c(samples), parts, (sink, 0))
    graph.connect((parts, 1), (sink, 1))
    graph.run()
    sink.close()


def write_meta(path, samples, detached=False, tags=(), shorts=False):
    kind = (4, blocks.GR_FILE_SHORT) if shorts else (8, blocks.GR_FILE_FLOAT)
    extras = pmt.to_pmt({"rx_freq": 915e6, "note": "x" * 99})
    sink = blocks.file_meta_sink(kind[0], path, RATE, 1, kind[1], True, 9999, extras, detached)
    through(samples, *[blocks.complex_to_interleaved_short(True, 32768)][:shorts], sink, tags=tags)
    sink.close()


def write_sigmf(stem, samples):
    through(samples, blocks.sigmf_sink_minimal(8, stem, RATE, 915e6, "", "", "", True))


@pytest.mark.parametrize("container", [blocks.FORMAT_WAV, blocks.FORMAT_RF64], ids=["wav", "rf64"])
@pytest.mark.parametrize("kind", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
def test_gnu_radios_wav_sink(container, kind, samples):
    write_wav("a.dat", samples, container, getattr(blocks, "FORMAT_" + kind))
    check("a.dat", samples, error={"PCM_U8": 0.02, "PCM_16": 1e-4}.get(kind, 1e-6))


def test_wav_files_with_extra_chunks_or_a_length_never_filled_in(samples):
    write_wav("a.wav", samples)
    whole = Path("a.wav").read_bytes()
    extra = b"auxi" + struct.pack("<I", 5) + b"12345\0"
    body = whole[8:36] + extra + whole[36:] + b"LIST" + struct.pack("<I", 4) + b"INFO"
    Path("b.WAV").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    check("b.WAV", samples, error=1e-4)
    for length in 0, 2**32 - 1:
        Path("c.wav").write_bytes(whole[:40] + struct.pack("<I", length) + whole[44:])
        check("c.wav", samples, error=1e-4)


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize("shorts", [False, True])
def test_gnu_radios_metadata_sink(detached, shorts, samples):
    write_meta("a", samples, detached, [tag(0, "rx_rate", 2.4e6), tag(12345, "gain", 3)], shorts)
    for name in "a", "a.hdr" if detached else "a":
        assert check(name, samples, error=1e-4 * shorts).frequency == 915e6


def test_a_metadata_file_that_was_never_closed(samples):
    write_meta("a", samples[:5000])
    whole = Path("a").read_bytes()
    Path("a").write_bytes(
        whole.replace(b"bytes\x0b" + struct.pack(">Q", 40000), b"bytes\x0b" + bytes(8))
    )
    check("a", samples[:5000])


def test_a_metadata_file_that_retunes_and_whose_last_header_never_came(samples):
    write_meta("a", samples[:30000], True, [tag(12345, "rx_freq", 916e6)])
    with open("a", "ab") as file:
        file.write(samples[30000:].tobytes())
    assert check("a", samples).tunings == [(0, 915e6), (12345, 916e6)]


def test_gnu_radios_sigmf_sink(samples):
    write_sigmf("a", samples)
    for name in "a.sigmf-meta", "a.sigmf-data", "a":
        assert check(name, samples).frequency == 915e6


@pytest.mark.parametrize("datatype, kind", [("ci16_be", ">i2"), ("cu8", "u1"), ("ci32_le", "<i4")])
def test_sigmf_with_headers_among_its_samples(datatype, kind, samples):
    first, second = (integers(part, kind).tobytes() for part in np.split(samples, [300]))
    Path("other.bin").write_bytes(b"head!" + first + b"abc" + second + b"end")
    top = {"core:datatype": datatype, "core:dataset": "other.bin", "core:trailing_bytes": 3}
    captures = [
        {"core:sample_start": start, "core:header_bytes": size}
        for start, size in ((0, 5), (300, 3))
    ]
    Path("A.SIGMF-META").write_text(json.dumps({"global": top, "captures": captures}))
    check("A.SIGMF-META", samples, None, 0.006)


def test_numpys_files(samples):
    for name, kind in ("a.CS16", "i2"), ("a.cs8", "i1"), ("a.cu8", "u1"), ("a.sc16", "i2"):
        integers(samples, kind).tofile(name)
        check(name, samples, None, 0.006)
    samples.astype(complex).tofile("a.bin")
    check("a.bin", samples, None, given="cf64")
    for array in samples, samples.astype(">c16")[None], integers(samples, "i2").reshape(-1, 2):
        np.save("a.npy", array)
        check("a.npy", samples, None, 1e-4)


@pytest.mark.parametrize("level", [0.002, 0.03, 0.3])
@pytest.mark.parametrize("signal", [False, True])
def test_raw_samples_are_told_apart_by_their_look(level, signal, samples, random):
    if signal:
        samples = transmit(None, [random.bytes(999)], mode="qpsk-1/2")[0] / 2
    samples = samples * np.float32(5 * level) + np.complex64(level / 5)
    samples = np.clip(samples.view("f4"), -0.99, 0.99).view("c8")
    forms = {"cf32": samples, "cf64": samples.astype(complex) * (1 + signal / 3)}
    forms["cs16"] = integers(samples, "i2")
    if level > 0.01:
        forms.update(cs8=integers(samples, "i1"), cu8=integers(samples, "u1"))
    assert [apparent_format(form.tobytes()) for form in forms.values()] == list(forms)
    assert apparent_format(integers(samples, "i2").astype("f4").tobytes()) == "cf32"
    assert apparent_format(bytes(9999)) is None


def test_a_wrong_raw_format_is_named(data):
    cli("tx in --iq-file air.cu8")
    os.rename("air.cu8", "air.bin")
    assert "try --format cu8" in cli("rx -o out --iq-file air.bin", status=1).stderr
    with open("air.bin") as file:
        assert "try --format cu8" in cli("inspect - --format cs8", stdin=file).stderr
    with subprocess.Popen(["cat", "air.bin"], stdout=subprocess.PIPE) as pipe:
        cli("rx -o out --iq-file - --format CU8", stdin=pipe.stdout)
    assert Path("out").read_bytes() == data


@pytest.mark.parametrize("name", ["a.wav", "a.cs16", "a.sigmf-data", "a.sigmf-meta", "a.npy"])
def test_floats_that_the_first_release_wrote_under_any_name(name, random):
    (burst,) = transmit(mkpolar.Code(200, 100), [random.bytes(99)])
    burst.tofile(name)
    with pytest.warns(UserWarning, match="is read as cf32"):
        assert np.array_equal(read(name)[1], burst)


def patched(path, old, new):
    whole = Path(path).read_bytes()
    assert old in whole
    Path(path).write_bytes(whole.replace(old, new, 1))


@pytest.mark.parametrize(
    "name, old, new, message",
    [
        ("a.wav", b"\1\0\2\0", b"\1\0\3\0", "channels number 3"),
        ("a.wav", b"\1\0\2\0", b"\1\0\1\0", "one channel's values of 16 bits are not 4"),
        ("a.wav", b"\1\0\2\0", b"\2\0\2\0", "format 0x2 with 16 bits; convert"),
        ("a.wav", b"\4\0\x10\0", b"\4\0\x20\0", "32 bits are not 4 bytes"),
        ("a.wav", struct.pack("<I", RATE), bytes(4), "rate of 0"),
        ("a.wav", b"WAVE", b"AVI ", "no WAV header"),
        ("a.wav", b"data", b"junk", "no data chunk"),
        ("a.sigmf-meta", b"cf32_le", b"rf32_le", "'rf32_le'; I and Q need"),
        ("a.sigmf-meta", b"cf32_le", b"cf32", "such as cf32_le"),
        ("a.sigmf-meta", b"2400000.0", b'"2.4M"', "'2.4M', and must be a number"),
        ("a.sigmf-meta", b"2400000.0", b"NaN", "nan, and must be a number"),
        ("a.sigmf-meta", b"core:sample_rate", b"core:Sample_Rate", "misspelt"),
        ("a.sigmf-meta", b'start": 0', b'start": 999999', "captures need 7999992 bytes"),
        ("a.sigmf-meta", b'"1.0.0"', b'"2.0.0"', "only 1.x"),
        ("a.sigmf-meta", b'"1.0.0"', b'"1.0.0", "core:num_channels": 2', "one channel a file"),
        ("a.sigmf-meta", b'"1.0.0"', b'"1.0.0", "core:dataset": "../x"', "a file beside it"),
        ("a.sigmf-meta", b'"1.0.0"', b'"1.0.0", "core:sample_rate": 1', "appears twice"),
        ("a", b"cplx\0", b"cplx\1", "not complex"),
        ("a", b"size\3\0\0\0\x08", b"size\3\0\0\0\x03", "contradicts itself"),
        ("a", struct.pack(">d", RATE), struct.pack(">d", 1e6), "contradict each other"),
        ("a", b"rx_time\x0c\0\0\0\2", b"rx_time\x08\xff\xff\xff\xff", "no sound header"),
        ("a.npy", b"<c8", b"<f8", "save one row of complex samples"),
    ],
)
def test_a_faulty_header_is_named(name, old, new, message, samples):
    write_all(samples)
    patched(name, old, new)
    with pytest.raises(ValueError, match=f"^{name}: .*{message}"):
        read(name)


def write_all(samples):
    write_wav("a.wav", samples)
    write_sigmf("a", samples)
    write_meta("a", samples)
    np.save("a.npy", samples)


@pytest.mark.parametrize("name", ["a.wav", "a.sigmf-meta", "a", "a.npy"])
def test_every_cut_and_stray_byte_in_a_header(name, samples, random):
    write_all(samples[:500])
    whole = Path(name).read_bytes()
    header = whole.find(Path("a.sigmf-data").read_bytes()[:8]) % (len(whole) + 1)
    header = min(header, len(whole.rstrip()))  # JSON is whole without its last newline.
    for length in range(12, 44 if name == "a.wav" else header):
        Path(name).write_bytes(whole[:length])
        with pytest.raises(ValueError, match="truncated|not valid JSON"):
            read(name)
    if name != "a.sigmf-meta":
        Path(name).write_bytes(whole[:-400])
        with pytest.warns(UserWarning, match="is truncated"):
            assert 400 <= len(read(name)[1]) <= 450
    for _ in range(400):
        damaged = bytearray(whole)
        damaged[random.integers(min(header, 300))] = random.choice([0, 255, random.integers(256)])
        Path(name).write_bytes(damaged)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                assert len(read(name)[1]) <= len(whole) + 4000
            except ValueError as error:
                assert name in str(error)


@pytest.mark.parametrize("name", "a.cs16 a.CS8 a.cu8 a.cf64 a.wav a.npy a.sigmf-data".split())
def test_tx_writes_what_the_name_implies(name, data):
    options = "--mode qpsk-3/4 --rate 2.4e6 --symbol-rate 250e3 --offset -300e3"
    cli(f"tx in {options} --iq-file a.cf32")
    cli(f"tx in {options} --iq-file {name}")
    samples = np.fromfile("a.cf32", np.complex64)
    if name == "a.wav":
        with wave.open(name) as file:
            assert file.getparams()[:4] == (2, 2, RATE, len(samples))
        found = soundfile.read(name)[0] @ [1, 1j]
    elif name == "a.npy":
        found = np.load(name)
    else:
        kind, scale, middle = {
            "cs16": ("i2", 32768, 0),
            "CS8": ("i1", 128, 0),
            "cu8": ("u1", 128, 127.5),
            "cf64": ("f8", 1, 0),
        }.get(name[2:], ("f4", 1, 0))
        found = (np.fromfile(name, kind).reshape(-1, 2) - middle) / scale @ [1, 1j]
    assert np.abs(found - samples).max() < 0.01
    spectrum = np.abs(np.fft.fft(found[:99999])) ** 2
    assert np.fft.fftfreq(99999, 1 / RATE) @ spectrum / spectrum.sum() == pytest.approx(
        -3e5, rel=0.02
    )
    cli(f"rx -o out {options[16:]} --iq-file {name}")
    assert Path("out").read_bytes() == data


def test_a_sigmf_recording_of_version_1_needs_no_options():
    cli(f"rx -o out --iq-file {DATA / 'sent-v1.sigmf-meta'}")
    assert Path("out").read_text() == "SigMF, as tx writes it.\n"


def test_a_frequency_stands_for_an_offset_where_the_file_has_a_centre(data):
    cli("tx in --iq-file a.sigmf-meta --sps 8 --offset 2e5 --freq 915e6")
    assert "centred on 914800000 Hz" in cli("rx -o out --iq-file a --freq 915e6").stdout


@pytest.mark.blocks
@pytest.mark.parametrize("sps", [1.5, 2.048, 3.999, 9.6, 80, 333.3])
def test_any_rate(sps, random):
    """An ideal resampler stands between a whole rate and this one, both ways."""
    payloads = [random.bytes(60) for _ in range(3)]

    def resampled(bursts, ratio):
        samples = np.concatenate([np.zeros(800), *bursts])
        spectrum = np.fft.fft(samples, 39990 * (len(samples) // 39990 + 1))
        out = np.zeros(round(len(spectrum) * ratio), complex)
        half = min(len(out), len(spectrum)) // 2
        out[:half], out[-half:] = spectrum[:half], spectrum[-half:]
        return np.fft.ifft(out)

    whole = transmit(None, payloads, mode="64qam-2/3")
    good, _ = receive(None, [resampled(whole, sps / 4)], sps=sps)
    assert payloads_of(good) == payloads
    for index, (metadata, _) in enumerate(good):
        start = (800 + index * len(whole[0]) + 64) * sps / 4
        assert metadata["sample"] == pytest.approx(start, abs=1 + sps / 8)
        assert metadata["duration"] == pytest.approx((len(whole[0]) / 4 - 48) * sps, abs=1)
        assert metadata["snr_db"] > (20 if sps < 2 else 35)
    sent = transmit(None, payloads, sps=sps, mode="64qam-2/3")
    good, _ = receive(None, [resampled(sent, 4 / sps)])
    assert payloads_of(good) == payloads and good[0][0]["snr_db"] > 35


def test_a_fractional_rate_loses_no_sensitivity(random):
    payloads = [random.bytes(500) for _ in range(40)]
    samples = np.concatenate(transmit(None, payloads, sps=9.6, mode="qpsk-1/2"))
    noise = random.standard_normal((len(samples), 2)) @ [1, 1j] * 0.5 * (4.8 / 10**0.18) ** 0.5
    assert len(receive(None, [samples + noise], sps=9.6)[0]) >= 39


@pytest.mark.parametrize(
    "line, message",
    [
        ("rx -o a.sigmf-data --iq-file a.sigmf-meta", "an input too"),
        ("rx -o a.sigmf-meta --iq-file a.sigmf-data", "an input too"),
        ("rx -o b.hdr --iq-file b", "an input too"),
        ("tx a.npy --iq-file a.sigmf-meta", "may be a recording"),
        ("tx a.npy --iq-file a.wav", "--overwrite"),
        ("tx a.sigmf-data --iq-file a.sigmf-meta --overwrite", "an input too"),
        ("inspect a -o a", "an input too"),
        ("inspect a -o a.wav", "a name for a recording"),
        ("inspect a.wav --annotations a.sigmf-meta", "another recording"),
        ("tx a --iq-file new.hdr", "cannot write new.hdr in that format"),
        ("tx a --iq-file new.wav --format audio", "use at least 168750"),
        ("rx -o out --iq-file a.wav --format cu8", "says WAV, cs16"),
        ("rx -o out --iq-file a.wav --offset 2e6", "at most 1200000"),
        ("rx -o out --iq-file a.wav --symbol-rate 2e6", "use 1.5 to 10000"),
        ("rx -o out --iq-file a.wav --symbol-rate 2e5 --sps 4", "are 12 samples a symbol"),
        ("rx -o out --iq-file a.npy --symbol-rate 2e5", "needs --rate"),
        ("rx -o out --iq-file a.npy --offset 2e5", "needs --rate"),
        ("tx a --iq-file new.cf32 --offset 4e5", "at most 331250"),
        ("tx a --iq-file new.wav --format cs8", "cannot hold cs8"),
    ],
)
def test_contradictions_are_refused_and_nothing_is_overwritten(line, message, samples):
    write_all(samples)
    write_meta("b", samples, detached=True)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert message in cli(line, status=2).stderr
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "name, flags",
    [
        ("a.cu8", ""),
        ("a.cs8", "--mode 64qam-2/3 --sps 1.5"),
        ("a.wav", "--mode qpsk-1/2 --rate 2.4e6 --symbol-rate 250e3 --offset 3e5 --lead-in 0.01"),
        ("a.cs16", "--mode bpsk-1/4 --sps 333.3 --rate 8e6 --offset=-1e6 --lead-in 1e-6"),
        ("a.sigmf-meta", "--modulation bpsk --sps 2"),
    ],
)
def test_tx_replaces_its_own_recordings_and_no_capture_of_them(name, flags, random):
    Path("in").write_bytes(random.bytes(30))
    for _ in range(2):
        cli(f"tx in --iq-file {name} {flags}")
    recording = replace(open_recording(name), rate=1e6)
    sent = np.concatenate(list(recording.chunks()))
    noise = random.standard_normal((len(sent), 2)) @ [1, 1j] / 2**0.5
    is_heard = np.arange(len(sent)) >= np.argmax(abs(sent) > 0.02)  # as behind a squelch
    tone = 0.5 * np.exp(0.1j * np.arange(len(sent)))
    for capture in sent + 0.03 * noise, 0.7 * sent, 0.3 * noise, tone, 0 * sent:
        with recording_writer(recording) as write:
            write((capture * is_heard).astype(np.complex64))
        before = Path(recording.path).read_bytes()
        assert "use --overwrite" in cli(f"tx in --iq-file {name}", 2).stderr
        assert Path(recording.path).read_bytes() == before
