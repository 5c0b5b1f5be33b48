# SPDX-License-Identifier: GPL-3.0-or-later
"""What other programs record: their containers, names and mishaps, and files of other kinds."""
import bz2
import gzip
import io
import json
import lzma
import os
import pickle
import struct
import subprocess
import tarfile
import warnings
import wave
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio.mkpolar._files.recordings import CONTAINERS, Recording, foreign, open_recording, sigmf
from gnuradio.mkpolar._files.recordings.writing import recording_writer

from recording_tools import (
    RATE,
    check,
    chunk,
    integers,
    kiwi_blocks,
    read,
    sdriq_header,
    sigmf_text,
    tar_of,
    wav_of,
)
from tools import DATA, ROOT, cli, peak_kilobytes


@pytest.fixture
def samples(random):
    return (0.2 * random.standard_normal((5001, 2)).clip(-4, 4) @ [1, 1j]).astype(np.complex64)


@pytest.fixture
def shorts(samples):
    return integers(samples, "<i2").tobytes()


@pytest.fixture
def wholes(samples, shorts):
    return {
        "kiwi.wav": wav_of(*kiwi_blocks(shorts)),
        "16.sdriq": sdriq_header(16) + shorts,
        "24.sdriq": sdriq_header(24) + (integers(samples, "<i4") >> 8).tobytes(),
        "a.sigmf": tar_of({"a/a.sigmf-meta": sigmf_text().encode(), "a/a.sigmf-data": shorts}),
        "auxi.wav": wav_of(
            chunk(b"auxi", struct.pack("<32xI128x", 7100000)), chunk(b"data", shorts)
        ),
    }


def written(name, content):
    Path(name).write_bytes(content)
    return name


def test_each_container_is_known_under_any_name(wholes, samples):
    centres = {"kiwi.wav": None, "a.sigmf": 915e6, "auxi.wav": 7.1e6}
    for name, content in wholes.items():
        for path in name, "other.cs8":
            found = check(written(path, content), samples, error=1e-6 if "24" in name else 3e-5)
            assert found.frequency == centres.get(name, 10489550000)


def test_every_cut_is_named_and_keeps_what_came_before(wholes, samples):
    for name, content in wholes.items():
        end = 1536 + 4 * len(samples) if name == "a.sigmf" else len(content)
        for length in [*range(1, 70), *range(263, 1700, 97), *range(2080, 2140, 3), end - 1]:
            with warnings.catch_warnings(record=True) as said:
                warnings.simplefilter("always")
                try:
                    found = read(written(name, content[:length]))[1]
                except ValueError as error:
                    assert "truncated" in str(error) or (name == "a.sigmf" and length < 262)
                    continue
            assert np.allclose(found, samples[: len(found)], atol=1e-4)
            ends_cleanly = length % 4 == 0 and ("sdriq" in name or length == 36 + 2074)
            assert ends_cleanly or length == 2110 or "truncated" in str(said[0].message)
        assert len(found) == len(samples) - 1


def test_stray_bytes_in_a_header_are_survived(wholes, random):
    for name, content in wholes.items():
        for _ in range(150):
            damaged = bytearray(content)
            damaged[random.integers(1200 if name == "a.sigmf" else 70)] = random.choice(
                [0, 99, 255]
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                try:
                    assert len(read(written(name, damaged))[1]) <= len(content)
                except ValueError as error:
                    assert name in str(error)


@pytest.mark.parametrize("length", [0, 100, 2047, 5000, 2**31])
def test_a_kiwi_chunk_of_the_wrong_length_loses_nothing(length, wholes, samples):
    damaged = bytearray(wholes["kiwi.wav"])
    struct.pack_into("<I", damaged, 36 + 2074 + 22, length)
    with pytest.warns(UserWarning, match=f"damaged: its chunk at byte 2128 claims {length} bytes"):
        assert np.allclose(read(written("a.wav", damaged))[1], samples, atol=1e-4)


def test_contradictory_containers_name_their_fault(wholes, shorts):
    meta = sigmf_text().encode()
    for name, content, fault in [
        ("a.sdriq", b"\1" + wholes["16.sdriq"][1:], "fails its CRC"),
        ("a.sdriq", sdriq_header(32) + shorts, "samples of 32 bits"),
        ("a.sdriq", sdriq_header(16, rate=0) + shorts, "sample rate is 0"),
        ("a.sigmf", tar_of({"a.sigmf-meta": meta}), "should be in 'a.sigmf-data'"),
        ("a.sigmf", tar_of({"a.sigmf-meta": meta, "b.sigmf-meta": meta}), "2 recordings"),
        ("a.sigmf", tar_of({"a.sigmf-meta": meta[:-9]}), "a.sigmf-meta': it is truncated"),
        ("a.cs16", tar_of({"a.cs16": shorts}), "tar archive that holds no .sigmf-meta"),
        ("a.sigmf-meta", sigmf_text([(9, 1e6), (5, 2e6)]).encode(), "out of order at sample 5"),
        ("a.sigmf-meta", sigmf_text([(0, 1e6), (5, "2M")]).encode(), "'2M', and must be a number"),
    ]:
        written("a.sigmf-data", shorts)
        with pytest.raises(ValueError, match=f"^{name}: .*{fault}"):
            read(written(name, content))
    for bits, other in (16, "24.sdriq"), (24, "16.sdriq"):
        with pytest.warns(UserWarning, match=f"do not look like {bits} bits"):
            read(
                written(
                    "a.sdriq", sdriq_header(bits) + wholes[other][32:-4] + bytes(4 * (bits == 16))
                )
            )
    Path("a.sigmf-meta").write_text(sigmf_text([(0, 1e6), (9, 2e6), (9999, 3e6)]))
    with pytest.warns(UserWarning, match="truncated: its captures go on at sample 9999"):
        assert len(read("a.sigmf-meta")[1]) == len(shorts) // 4


@pytest.mark.parametrize("form", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
def test_an_archive_with_long_names_and_other_files(form, samples, shorts):
    stem = "./" + "folder/" * 20 + "größe"
    members = {"README": b"x", stem + ".sigmf-data": shorts, "._a.sigmf-meta": b"\0\5"}
    written("a.sigmf", tar_of({**members, stem + ".sigmf-meta": sigmf_text().encode()}, form))
    check("a.sigmf", samples, error=1e-4)
    assert "is an archive" in cli("tx a.sigmf --iq-file a.sigmf", status=2).stderr


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("container", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize("subtype", "PCM_U8 PCM_16 PCM_24 PCM_32 FLOAT DOUBLE ULAW ALAW".split())
def test_a_recorder_that_died_loses_nothing(subtype, container, channels, samples):
    """libsndfile is left open, and its file copied, at the start or after an update."""
    frames = samples.view("f4").reshape(-1, 2)[:, :channels]
    with soundfile.SoundFile("a.wav", "w", RATE, channels, subtype, format=container) as sound:
        sound.write(frames)
        died = Path("a.wav").read_bytes()
    soundfile.write("short.wav", frames[:1000], RATE, subtype, format=container)
    wanted = soundfile.read("a.wav", always_2d=True)[0] @ [1, 1j][:channels]
    start = died.index(b"data") + 8
    stale = Path("short.wav").read_bytes()[:start] + died[start:]
    assert died != Path("a.wav").read_bytes()
    for content in Path("a.wav").read_bytes(), died, stale:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            recording, found = read(written("b.wav", content))
        assert len(found) == len(wanted) and recording.is_real == (channels == 1)
        assert np.abs(found - wanted).max() < (0.006 if subtype == "PCM_U8" else 1e-6)


@pytest.mark.parametrize("first", [b"LIST\x08\0\0\0", b"data\0\0\0\0", b"abcd" * 9, bytes(64)])
def test_samples_that_look_like_a_chunk(first, shorts):
    for data in first + shorts, first[:4]:
        found = read(written("a.wav", wav_of(chunk(b"data", b"")) + data))[1]
        assert np.array_equal(found.view("f4") * 32768, np.frombuffer(data, "<i2"))


XML = '<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="7100000"/></SDR-XML-Root>'


@pytest.mark.parametrize(
    "extra",
    [
        chunk(b"auxi", XML.encode("utf-16-le")),
        chunk(b"auxi", XML.encode()),
        chunk(b"auxi", struct.pack("<32xI32x", 7100000)),
        chunk(b"rcvr", struct.pack("<I28x", 7100000)),
    ],
)
def test_a_chunk_states_the_centre_and_outweighs_the_name(extra, samples, shorts):
    for chunks in (extra, chunk(b"data", shorts)), (chunk(b"data", shorts), extra):
        said = check(written("a_9MHz.wav", wav_of(*chunks)), samples, error=1e-4).describe()
        assert said.endswith(f"centred on 7100000 Hz (from its {extra[:4].decode()} chunk)")


@pytest.mark.parametrize(
    "name, rate, centre",
    [
        ("gqrx_20261224_120000_433920000_1800000_fc.raw", 1.8e6, 433.92e6),
        ("gqrx_20261224_120000_14074000.wav", RATE, 14.074e6),
        ("g003_868.28M_1024k.cs16", 1.024e6, 868.28e6),
        ("door_2.4Msps_433920kHz.cs16", 2.4e6, 433.92e6),
        ("SDRSharp_20261224_120000Z_137500000Hz_IQ.wav", RATE, 137.5e6),
        ("12-00-00_92783258Hz.wav", RATE, 92783258),
        ("baseband_433920000Hz_12-00-00_24-12-2026.wav", RATE, 433.92e6),
        ("HDSDR_20261224_120000Z_7255kHz_RF.wav", RATE, 7.255e6),
        ("24-Dec-2026 120000.012 162.550MHz.wav", RATE, 162.55e6),
        ("20261224T120000Z_77500_home_iq.wav", RATE, 77500),
        ("kiwi_2026-12-24T12_00_00Z_6140.00_iq.wav", RATE, 6.14e6),
        ("HackRF-20261224_120000-433_92MHz-2MSps-2MHz.complex16s", 2e6, 433.92e6),
        ("g001_433.92M_250k.wav", RATE, 433.92e6),
        ("915MHz_200kHz.cs16", None, None),
        ("first_100k.cs16", None, None),
        ("433,92MHz.cs16", None, None),
        ("g001_0M_0k.cs16", None, None),
    ],
)
def test_rate_and_centre_in_a_name(name, rate, centre):
    os.mkdir("at_5MHz_1Msps")
    content = wav_of(chunk(b"data", bytes(8))) if name.endswith(".wav") else bytes(8)
    recording = open_recording(written("at_5MHz_1Msps/" + name, content))
    assert (recording.rate, recording.frequency) == (rate, centre)


@pytest.mark.parametrize(
    "text, rate, fault",
    [
        ("center_frequency=433920000\r\nsample_rate=500000\r\nlatitude=1.5\r\n", 5e5, None),
        ("\ufeffSample_Rate = 500000\ncenter_frequency = 433920000", 5e5, None),
        ('center_frequency="433920000"\nsample_rate=500000 ; typed\n', 5e5, None),
        ("center_frequency=433920000\r\nsample_ra", None, "is truncated, or lacks its sample_rate"),
        ("center_frequency=433920000\nsample_rate=500k\n", None, "sample_rate as '500k'"),
        ("center_frequency=433920000\nsample_rate=0\n", None, "sample_rate as '0'"),
        ("center_frequency=433920000\nsample_rate=1\nsample_rate=2", None, "'1' and as '2'"),
    ],
)
def test_a_portapacks_text_file(text, rate, fault, samples, shorts):
    Path("BBD_0001.TXT").write_text(text, "utf-8")
    written("BBD_0001.C16", shorts)
    if fault:
        with pytest.warns(UserWarning, match=fault):
            recording = open_recording("BBD_0001.C16")
    else:
        recording = check("BBD_0001.C16", samples, rate, 1e-4)
    assert recording.rate == rate and "433920000 Hz (from BBD_0001.TXT)" in recording.describe()
    assert "BBD_0001.TXT" in recording.files


def test_flags_override_what_a_file_states(data):
    cli("tx in --mode qpsk-3/4 --iq-file a.wav --rate 1e6 --symbol-rate 125e3 --offset 2e5")
    frames = soundfile.read("a.wav", dtype="int16")[0]
    soundfile.write("b_7MHz.wav", frames, 48000)
    frames.tofile("g1_7M_48k.cs16")
    flags = "--symbol-rate 125e3 --freq 434.2e6 --offset 2e5"
    said = cli(f"rx -o out --iq-file b_7MHz.wav --rate 1e6 {flags}").stdout
    assert "1000000 samples a second (from --rate, in place of 48000 from its header)" in said
    assert "434000000 Hz (from --freq and --offset, in place of 7000000 from its name)" in said
    cli(f"rx -o again --iq-file g1_7M_48k.cs16 --sps 8 {flags}")
    assert Path("out").read_bytes() == Path("again").read_bytes() == data


def test_each_capture_is_received_by_its_own_centre(data):
    """One retuning falls within a burst, and one capture has a decoy that would alias."""
    cli(f"tx in --mode qpsk-3/4 --iq-file a.cf32 --rate {RATE} --sps 8 --packet-size 5000")
    sent = np.fromfile("a.cf32", np.complex64)
    length = len(sent) // 4
    starts = [0, length // 2, 2 * length, 4 * length]
    offsets = np.repeat([5e5, -7e5, 3e4, 5e5 + RATE], np.diff([*starts, 5 * length]))
    air = np.append(sent, sent[:length]) * np.exp(
        2j * np.pi * offsets / RATE * np.arange(5 * length)
    )
    integers(air.astype("c8"), "<i2").tofile("a.sigmf-data")
    Path("a.sigmf-meta").write_text(sigmf_text((at, 915e6 - offsets[at]) for at in starts))
    flags = "--sps 8 --freq 915e6"
    said = cli(f"inspect a.sigmf-meta {flags} --annotations b.sigmf-meta").stdout
    assert "4 good, 0 damaged" in said and "4 centres, 912100000 to 915700000 Hz" in said
    for one in json.loads(Path("b.sigmf-meta").read_text())["annotations"]:
        edges = one["core:freq_lower_edge"], one["core:freq_upper_edge"]
        assert np.mean(edges) == pytest.approx(915e6, abs=100)
    cli(f"rx -o out --iq-file b.sigmf-meta {flags}")
    assert Path("out").read_bytes() == data
    assert "4 centres" in cli("rx -o out --iq-file a.sigmf-meta --freq 920e6", status=2).stderr


@pytest.mark.parametrize("rate, pitch", [(48000, 1500), (8000, 820), (8000, 3180)])
def test_audio(rate, pitch, random):
    Path("in").write_bytes(random.bytes(300))
    flags = f"--symbol-rate 1200 --offset {pitch}"
    sending = f"tx in --mode 16qam-3/4 --rate {rate} {flags} --iq-file"
    for name in "a.cf32", "a.wav --format audio", "a.wav --format audio":
        cli(f"{sending} {name}")
    with wave.open("a.wav") as file:
        assert file.getparams()[:3] == (1, 2, rate)
        audio = np.frombuffer(file.readframes(10**7), "<i2") / 32768
    assert np.abs(audio - np.fromfile("a.cf32", np.complex64).real).max() < 1e-4
    audio = np.pad(audio, 9000)
    soundfile.write("b_7MHz.wav", audio + 0.01 * random.standard_normal(len(audio)), rate)
    assert "--overwrite" in cli(f"{sending} b_7MHz.wav --format audio", status=2).stderr
    for options in flags, f"--symbol-rate 1200 --freq {7e6 - pitch}":  # upper and lower sideband
        Path("out").write_text("")
        cli(f"rx -o out --iq-file b_7MHz.wav {options}")
        assert Path("out").read_bytes() == Path("in").read_bytes()


def test_audio_needs_its_pitch_and_inspect_finds_it():
    error = cli(f"rx -o out --iq-file {DATA / 'audio-v1.wav'}", status=2).stderr
    assert "has one channel, so --offset must be" in error and not os.listdir()
    said = cli(error.split("run: mkpolar ")[1]).stdout
    assert said.count("signal:") == 1 and said.endswith("try --symbol-rate 1200 --offset 1500\n")


@pytest.mark.parametrize(
    "name, flags",
    [("audio-v1.wav", "--symbol-rate 1200 --offset 1500"), ("sent-v1.sdriq", "--freq 915e6")],
)
def test_what_tx_wrote_keeps_opening(name, flags):
    cli(f"rx -o out --iq-file {DATA / name} {flags}")
    assert Path("out").read_text() == "As tx writes it.\n"


def test_tx_writes_sdrangels_header(data):
    cli("tx in --offset 1e5 --iq-file a.sdriq --freq 915e6")
    assert Path("a.sdriq").read_bytes()[:32] == sdriq_header(16, 1000000, 914900000, milliseconds=0)
    cli("tx in --iq-file a.cs16")
    cli("tx in --iq-file a.sdriq")
    assert Path("a.sdriq").read_bytes()[32:] == Path("a.cs16").read_bytes()


def foreign_files(samples):
    def saved(save, *arguments, **settings):
        save(file := io.BytesIO(), *arguments, **settings)
        return file.getvalue()

    bare, frames = samples.tobytes(), samples.view("f4").reshape(-1, 2)
    yield "gzip", gzip.compress(bare)
    yield "bzip2", bz2.compress(bare)
    yield "xz", lzma.compress(bare)
    yield "zip", saved(np.savez, samples)
    yield "text", saved(np.savetxt, frames, delimiter=",")
    yield "text", saved(np.savetxt, frames).decode().encode("utf-16")
    yield "pickle", pickle.dumps(samples)
    for name, form in (
        ("FLAC", 0),
        ("AIFF", 0),
        ("AU", 0),
        ("CAF", 0),
        ("Wave64", "W64"),
        ("Ogg", 0),
    ):
        yield name, saved(soundfile.write, frames, 48000, format=form or name)
    for form in "MAT4", "MAT5":
        yield "MATLAB", saved(soundfile.write, frames, 48000, format=form)
    yield "MATLAB", b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n" + bare
    for user_block in 0, 1024:
        yield "HDF5", bytes(user_block) + b"\x89HDF\r\n\x1a\n" + bare
    yield "picture", (ROOT / "docs/figures/link.png").read_bytes()


def test_a_well_known_header_is_named_and_never_taken_for_samples(samples):
    for kind, content in foreign_files(samples):
        for name, given in ("a", None), ("a.cu8", None), ("a.npy", None), ("a.bin", "cs16"):
            with pytest.raises(ValueError, match=f"^{name}: it is [^,]*{kind}"):
                open_recording(written(name, content), given)


def test_samples_are_never_taken_for_a_header(random):
    for level in 0.3, 1, 5, 40:
        for kind, middle in (
            ("u1", 127.5),
            ("u1", 100),
            ("i1", 0),
            ("i1", 10),
            ("<i2", 0),
            ("f4", 0),
        ):
            values = (middle + level * random.standard_normal(3000)).astype("f4")
            data = (values if kind == "f4" else values.astype(int).astype(kind)).tobytes()
            for first in range(0, 400, 2):
                foreign.refuse_known_header(data[first:])


def test_an_unknown_container_is_refused(samples, shorts):
    with pytest.raises(ValueError, match="the format flac is unknown"):
        open_recording(written("a", shorts), "flac")
    with pytest.raises(ValueError, match="implies a format that mkpolar does not read"):
        open_recording(written("a.mat", shorts))
    check("a.mat", samples, None, 1e-4, given="cs16")
    for container in "flac", *(name for name in CONTAINERS if not CONTAINERS[name].write):
        with pytest.raises(ValueError, match="cannot write b"):
            with recording_writer(Recording("b", container, np.dtype("<f4"), samples=1, rate=1)):
                pass
    assert not os.path.exists("b")


def test_a_name_that_tx_did_not_know_still_gets_cf32(data):
    assert "and writes cf32" in cli("tx in --iq-file a.mat").stderr
    cli("tx in --iq-file a.cf32")
    assert Path("a.mat").read_bytes() == Path("a.cf32").read_bytes()
    assert "despite its name" in cli("rx -o out --iq-file a.mat").stderr
    assert Path("out").read_bytes() == data


def through_a_pipe(line, name, status):
    with subprocess.Popen(["cat", name], stdout=subprocess.PIPE) as pipe:
        return cli(line, status, stdin=pipe.stdout).stderr


def test_a_header_on_a_pipe_is_passed_over_or_named(data, wholes):
    cli("tx in --iq-file a.wav")
    through_a_pipe("rx -o out --iq-file - --format cs16", "a.wav", 0)
    assert Path("out").read_bytes() == data
    written("a.gz", gzip.compress(data))
    for name, fault in ("a.wav", "has the header of wav"), ("a.gz", "it is gzip data"):
        assert fault in through_a_pipe("rx -o b --iq-file -", name, 2)
    assert not os.path.exists("b.partial")


def test_the_sigmf_extension_has_its_specification(data):
    cli("tx in --iq-file a.sigmf-meta")
    top = json.loads(Path("a.sigmf-meta").read_text())["global"]
    (extension,) = top["core:extensions"]
    page = (ROOT / "docs" / f"{extension['name']}.sigmf-ext.md").read_text("utf-8")
    assert (
        page.splitlines()[0].endswith(" v" + extension["version"]) and extension == sigmf.EXTENSION
    )
    keys = [key.split(":")[1] for key in top if key.startswith(extension["name"] + ":")]
    assert keys and all(f"| `{key}` |" in page for key in keys)


READ_ALL = """
import sys
from gnuradio.mkpolar._files.recordings import open_recording
from gnuradio.mkpolar._link.retuning import on_one_centre
recording = open_recording(sys.argv[1])
chunks = on_one_centre(recording, 915e6, 915e6, 2.4e6) if recording.tunings else recording.chunks()
assert sum(map(len, chunks)) * recording.sample_bytes == int(sys.argv[2])
"""


def write_long(name, size):
    """With holes for its samples, where the format allows."""
    member = tarfile.TarInfo("a.sigmf-data")
    member.size = size
    meta = sigmf_text([(0, 915e6), (size // 4 - 99999, 915.1e6)]).encode()
    heads = {
        "a.sdriq": sdriq_header(24),
        "a.sigmf": tar_of({"a.sigmf-meta": meta})[:1024] + member.tobuf(),
        "audio.wav": wav_of(chunk(b"data", b""), channels=1),
        "kiwi.wav": wav_of(),
    }
    with open(name, "wb") as file:
        file.write(heads[name])
        if name == "kiwi.wav":
            file.writelines([b"".join(kiwi_blocks(bytes(1 << 20)))] * (size >> 20))
        else:
            file.truncate(len(heads[name]) + size)


@pytest.mark.full
@pytest.mark.parametrize("name", ["a.sdriq", "a.sigmf", "audio.wav", "kiwi.wav"])
def test_memory_stays_flat_at_2_gb(name):
    peaks = []
    for size in 1 << 23, 1 << 31:
        write_long(name, size)
        try:
            peaks.append(peak_kilobytes(READ_ALL, name, str(size)))
        finally:
            with suppress(OSError):
                os.remove(name)
    assert peaks[1] < peaks[0] + 5000
