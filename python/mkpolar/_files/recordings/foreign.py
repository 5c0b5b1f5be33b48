# SPDX-License-Identifier: GPL-3.0-or-later
"""Well-known files that we do not read, so that they are named and never taken for raw samples.

Each signature is long enough that samples will not match it by chance.
"""
import os
import re

UNPACK = "unpack it with {}, and name the recording in it"
EXPORT = "save its samples as .npy or as raw cf32"
CONVERT = "convert it to WAV, with sox or ffmpeg"
OTHER = "name a recording"

SIGNATURES = [
    (rb"PK(\x03\x04|\x05\x06|\x07\x08)", "a zip archive or NumPy's .npz", UNPACK.format("unzip")),
    (rb"\x1f\x8b\x08[\0-\x1f].{4}[\0\x02\x04][\0-\x13\xff]", "gzip data", UNPACK.format("gunzip")),
    (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", "bzip2 data", UNPACK.format("bunzip2")),
    (rb"\xfd7zXZ\0", "xz data", UNPACK.format("unxz")),
    (rb"\x28\xb5\x2f\xfd", "Zstandard data", UNPACK.format("unzstd")),
    (rb"\x04\x22\x4d\x18", "LZ4 data", UNPACK.format("unlz4")),
    (rb"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK.format("7z x")),
    (rb"Rar!\x1a\x07", "a RAR archive", UNPACK.format("unrar x")),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", EXPORT),
    (
        rb"[\0\x0a\x14\x1e\x28\x32]\0{3}.{8}[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z]\w*\0",
        "a MATLAB file",
        EXPORT,
    ),
    (rb"Octave-1-[LB]", "an Octave file", EXPORT),
    (rb"(.{512}|.{1024}|.{2048})?\x89HDF\r\n\x1a\n", "an HDF5 file", EXPORT),
    (rb"\x0e\x03\x13\x01", "an HDF4 file", EXPORT),
    (rb"CDF[\x01\x02\x05]", "a netCDF file", EXPORT),
    (rb"SIMPLE  =", "a FITS file", EXPORT),
    (rb"TDSm", "LabVIEW's TDMS", EXPORT),
    (rb"BLUE(EEEI|IEEE)", "a MIDAS BLUE file", EXPORT),
    (rb"\{TYPE: ?SM", "a Rohde & Schwarz waveform", EXPORT),
    (rb"ZIQ[_2]", "SatDump's ZIQ", EXPORT),
    (rb"PAR1", "a Parquet file", EXPORT),
    (rb"\x80[\x04\x05]\x95.{4}\0{4}|\x80[\x02\x03]cnumpy", "a Python pickle", EXPORT),
    (rb"fLaC", "a FLAC file", CONVERT),
    (rb"OggS\0", "an Ogg file", CONVERT),
    (rb"FORM.{4}AIF[FC]", "an AIFF file", CONVERT),
    (rb"riff\x2e\x91\xcf\x11", "a Wave64 file", CONVERT),
    (rb"caff\0\x01", "a CAF file", CONVERT),
    (rb"\.snd\0\0", "an AU file", CONVERT),
    (rb"wvpk", "a WavPack file", CONVERT),
    (rb"ID3[\x02-\x04]\0|\xff[\xe2-\xfb].{2}\0{9,34}(Xing|Info)", "an MP3 file", CONVERT),
    (rb"\0\0..ftyp", "an MP4 file", CONVERT),
    (rb"\x1a\x45\xdf\xa3", "a Matroska or WebM file", CONVERT),
    (rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\x4d\x3c\xb2\xa1", "a packet capture", OTHER),
    (rb"\n\r\r\n.{4}(\x4d\x3c\x2b\x1a|\x1a\x2b\x3c\x4d)", "a packet capture", OTHER),
    (rb"\x89PNG\r\n|GIF8[79]a|\xff\xd8\xff[\xe0\xe1]..(JFIF|Exif)", "a picture", OTHER),
    (rb"%PDF-", "a PDF document", OTHER),
    (rb"\xd0\xcf\x11\xe0\xa1\xb1", "an Office document", OTHER),
    (rb"SQLite format 3\0", "an SQLite database", OTHER),
    (rb"\x7fELF[\x01\x02][\x01\x02]\x01", "a program", OTHER),
    (rb"mkpolar partial file", "a partial file of rx", OTHER),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the recording with git lfs pull"),
    # Weak 8-bit samples can all be printable, but not with both digits and line ends.
    (rb"(?=.*\d)(?=.*[\n\r])(\xef\xbb\xbf)?[\t\n\r -~]{16,}\Z", "text", EXPORT),
    (rb"\xff\xfe(?=.*\n)([\t\n\r -~]\0){16,}\Z", "text", EXPORT),
]
EXTENSIONS = (
    ".zip .npz .gz .tgz .bz2 .xz .zst .lz4 .7z .rar .tar .mat .h5 .hdf5 .hdf .nc .fits .tdms .wv "
    ".ziq .parquet .pkl .flac .ogg .opus .aif .aiff .w64 .caf .au .mp3 .m4a .mp4 .sigmf-collection"
).split()


def is_named(path: str) -> bool:
    return os.path.splitext(path)[1].lower() in EXTENSIONS


def refuse_known_header(head: bytes) -> None:
    for signature, name, advice in SIGNATURES:
        if re.match(signature, head, re.DOTALL):
            raise ValueError(f"it is {name}, which mkpolar does not read; {advice}")
