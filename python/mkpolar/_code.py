# SPDX-License-Identifier: GPL-3.0-or-later
"""The code object."""
import warnings
from functools import cached_property, reduce
from operator import xor
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arguments as check
from . import _native
from ._channels import CHANNELS, MODULATIONS, bits_per_symbol, channel_settings
from ._code_text import constraints_text, crc_text, kernels_text, sent_text
from ._files import aff3ct, alist, code_file
from ._files.text import Path, blame, check_writable
from ._kernels import spectrum
from ._weights import WeightSpectrum

# In the order of the C library's enums.
DESIGNS = ("auto", "reliability", "distance", "hybrid", "precoded")
RATE_MATCHINGS = (None, "puncture", "shorten")
ESTIMATORS = (None, "gaussian", "monte-carlo", "density-evolution")
MATRICES = ("parity-check", "generator")
NR_CHANNELS = ("uci", "dci", "bch")

POSITION_LISTS = code_file.POSITION_LISTS
BUILT_IN = [
    [[1, 0], [1, 1]],
    [[1, 1, 1], [1, 0, 1], [0, 1, 1]],
    [[1, 1, 1, 1, 1], [1, 0, 0, 0, 0], [1, 0, 0, 1, 0], [1, 1, 1, 0, 0], [0, 0, 1, 1, 1]],
]
MONTE_CARLO_ADVICE = (
    "own kernels are designed by Monte Carlo, which cannot rank good inputs; the estimator "
    "density-evolution often gives a better code, and monte-carlo keeps this one"
)


def _has_own_kernel(kernels: list[tuple[int, list[int]]]) -> bool:
    built_in = [[entry for row in matrix for entry in row] for matrix in BUILT_IN]
    return any(entries and entries not in built_in for _, entries in kernels)


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


class Code(_native.Code):
    """An immutable multi-kernel polar code that sends k payload bits in n.

    kernels        sizes (2, 3, 5) or 0/1 matrices, the one next to the channel first; None chooses
    design         "auto", "reliability", "distance", "hybrid" or "precoded"
    design_ebn0    dB per payload bit; None chooses
    psi            hybrid only: how many leading kernels go by reliability; None is half
    crc            a name such as "CRC16", or (width, polynomial, start)
    info_set       explicit input positions for the payload and CRC, in place of a design
    rate_matching  "puncture" or "shorten", where the kernels' product exceeds n
    bit_reversed   the codeword order of GNU Radio's own polar blocks
    search_order   reorder the kernels by the paper's metric
    estimator      "density-evolution", for any kernel and channel; "gaussian" (DE/GA); or
                   "monte-carlo", with design_frames and design_seed
    design_channel "awgn", "rayleigh", "bec" or "bsc"
    design_probability
                   "bec" and "bsc" only: in place of design_ebn0
    design_modulation
                   "bpsk", "qpsk", "16qam" or "64qam", interleaved as in a burst
    design_list_size
                   precoded only: the list that the design is for
    exact_length   no rate matching; n must then be a product of kernels
    constraints    beside info_set, {frozen input: the earlier inputs whose parity it is}
    convolution    a PAC code's polynomial, such as 0o133, in place of constraints
    systematic     the same codewords, but each holds its payload, at systematic_positions
    sent_positions beside kernels, each sent bit's position in x = u T, with any order and repeats
    message_positions
                   the input of each payload bit and then each CRC bit, in place of info_set
    systematic_positions
                   a systematic payload's places among the bits sent; None chooses

    The attributes of the same names hold what was chosen.
    """

    _made = False

    def __init__(
        self,
        n: int,
        k: int,
        kernels: Any = None,
        design: str = "auto",
        design_ebn0: Optional[float] = None,
        psi: Optional[int] = None,
        crc: Any = None,
        info_set: Any = None,
        rate_matching: Optional[str] = None,
        bit_reversed: bool = False,
        search_order: bool = False,
        estimator: Optional[str] = None,
        design_frames: Optional[int] = None,
        design_seed: int = 0,
        *,
        design_list_size: int = 32,
        exact_length: bool = False,
        constraints: Any = None,
        convolution: Optional[int] = None,
        systematic: bool = False,
        sent_positions: Any = None,
        message_positions: Any = None,
        systematic_positions: Any = None,
        design_channel: str = "awgn",
        design_probability: Optional[float] = None,
        design_modulation: str = "bpsk",
    ) -> None:
        if design_ebn0 is not None and design_probability is not None:
            raise ValueError(
                f"design_probability = {design_probability} takes the place of design_ebn0 = "
                f"{design_ebn0}; leave one out"
            )
        matrices = [] if kernels is None else check.kernels(kernels)
        channel = check.choice("design_channel", design_channel, CHANNELS)
        bits = bits_per_symbol("design_modulation", design_modulation)
        # The advice comes from here as a warning, and then not from the C++ library's log.
        falls_to_monte_carlo = (
            estimator is None and _has_own_kernel(matrices) and (channel, bits) == (0, 1)
        )
        if falls_to_monte_carlo:
            estimator = "monte-carlo"
        limit = check.MAX_LENGTH
        given = sent_positions, message_positions, systematic_positions
        lists = {
            name: None if positions is None else check.indices(name, positions)
            for name, positions in zip(POSITION_LISTS, given)
        }
        if info_set is None:
            info_set = lists["message_positions"]
        super().__init__(
            {
                "n": check.small_integer("n", n, 2, limit),
                "k": check.small_integer("k", k, 1, limit),
                "kernels": matrices,
                "design": check.choice("design", design, DESIGNS),
                "design_ebn0": None
                if design_ebn0 is None
                else check.real("design_ebn0", design_ebn0),
                "psi": None if psi is None else check.small_integer("psi", psi, 0, 18),
                "crc": check.crc(crc),
                "info_set": None if info_set is None else check.indices("info_set", info_set),
                "rate_matching": check.choice("rate_matching", rate_matching, RATE_MATCHINGS),
                "bit_reversed": check.flag("bit_reversed", bit_reversed),
                "search_order": check.flag("search_order", search_order),
                "estimator": check.choice("estimator", estimator, ESTIMATORS),
                "design_frames": 0
                if design_frames is None
                else check.integer("design_frames", design_frames, 1),
                "design_seed": check.integer("design_seed", design_seed, 0, 2**64 - 1),
                "design_list_size": check.integer("design_list_size", design_list_size, 1, 1024),
                "exact_length": check.flag("exact_length", exact_length),
                "constraints": None if constraints is None else check.constraints(constraints),
                "convolution": 0
                if convolution is None
                else check.integer("convolution", convolution, 1, 2**64 - 1),
                "systematic": check.flag("systematic", systematic),
                **lists,
                "design_channel": channel,
                "design_bits_per_symbol": bits,
                "design_probability": None
                if design_probability is None
                else check.real("design_probability", design_probability),
            }
        )
        self._made = True
        # A code file names the design that its set came from.
        if info_set is not None and design == "auto" and (warning := self._warning()):
            warnings.warn(warning, stacklevel=2)
        is_estimated = info_set is None and design != "distance" and self.psi != 0
        if falls_to_monte_carlo and is_estimated and design_frames is None and not design_seed:
            warnings.warn(MONTE_CARLO_ADVICE, stacklevel=2)

    @classmethod
    def _made_from(cls, *arguments: Any) -> "Code":
        code = cls.__new__(cls)
        _native.Code.__init__(code, *arguments)
        code._made = True
        return code

    @classmethod
    def nr(cls, n: int, k: int, channel: str, *, rnti: int = 0) -> "Code":
        """5G's code for "uci", "dci" or "bch". n is the standard's E, and k is its A."""
        return cls._made_from(
            check.choice("channel", channel, NR_CHANNELS),
            check.small_integer("n", n, 2, 8192),
            check.small_integer("k", k, 1, 1012),
            check.integer("rnti", rnti, 0, 65535),
        )

    def extended(self, more: int) -> "Code":
        """A code of n + more bits, whose first n are this one's codeword for any payload."""
        if not isinstance(self, Code):  # GRC passes whatever its user typed.
            raise check.reject("the code to extend", self, "name a mkpolar.Code")
        return self._made_from(self, check.small_integer("more", more, 1, check.MAX_LENGTH))

    @cached_property
    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = self._describe()
        return settings

    @property
    def n(self) -> int:
        return int(self._settings["n"])

    @property
    def k(self) -> int:
        return int(self._settings["k"])

    @property
    def kernel_matrices(self) -> list[list[list[int]]]:
        return [
            [entries[row * size : (row + 1) * size] for row in range(size)]
            for size, entries in self._settings["kernels"]
        ]

    @property
    def kernels(self) -> list[Union[int, list[list[int]]]]:
        """A size for each built-in kernel, a matrix for any other."""
        return [len(matrix) if matrix in BUILT_IN else matrix for matrix in self.kernel_matrices]

    @property
    def info_set(self) -> NDArray[np.int64]:
        """The inputs that carry the payload and its CRC, ascending."""
        return np.array(self._settings["info_set"], dtype=np.int64)

    @property
    def message_positions(self) -> NDArray[np.int64]:
        """The input of each payload bit and then of each CRC bit; usually that is info_set."""
        own = self._settings["message_positions"] or self._settings["info_set"]
        return np.array(own, dtype=np.int64)

    @property
    def constraints(self) -> dict[int, list[int]]:
        """For each dynamic frozen input, the earlier inputs whose parity it is."""
        return {position: list(sources) for position, sources in self._settings["constraints"]}

    @property
    def sent_positions(self) -> NDArray[np.int64]:
        """For each bit sent, its position in x = u T."""
        return np.array(self._sent_positions(), dtype=np.int64)

    @property
    def systematic(self) -> bool:
        return bool(self._settings["systematic"])

    @property
    def systematic_positions(self) -> Optional[NDArray[np.int64]]:
        """For each payload bit, its place among the bits sent. None unless systematic."""
        return np.array(self._systematic_positions(), dtype=np.int64) if self.systematic else None

    @property
    def design(self) -> str:
        """What "auto" settled on; "auto" itself only beside an explicit info_set."""
        return DESIGNS[int(self._settings["design"])]

    @property
    def design_ebn0(self) -> float:
        return float(self._settings["design_ebn0"])

    @property
    def design_channel(self) -> str:
        return CHANNELS[int(self._settings["design_channel"])]

    @property
    def design_probability(self) -> Optional[float]:
        """None unless it was given; design_ebn0 is then the Eb/N0 that stands for it."""
        probability: Optional[float] = self._settings["design_probability"]
        return probability

    @property
    def design_modulation(self) -> str:
        bits = max(1, self._settings["design_bits_per_symbol"])
        return next(name for name in MODULATIONS if MODULATIONS[name] == bits)

    @property
    def design_list_size(self) -> Optional[int]:
        return int(self._settings["design_list_size"]) or None

    @property
    def psi(self) -> Optional[int]:
        psi: Optional[int] = self._settings["psi"]
        return psi

    @property
    def crc(self) -> Optional[check.Crc]:
        """(width, polynomial, start), or None."""
        crc: check.Crc = self._settings["crc"]
        return None if crc == check.NO_CRC else crc

    @property
    def rate_matching(self) -> Optional[str]:
        return RATE_MATCHINGS[int(self._settings["rate_matching"])]

    @property
    def exact_length(self) -> bool:
        return self.rate_matching is None and not self._settings["sent_positions"]

    @property
    def bit_reversed(self) -> bool:
        return bool(self._settings["bit_reversed"])

    @property
    def estimator(self) -> str:
        return str(ESTIMATORS[int(self._settings["estimator"])])

    @property
    def design_frames(self) -> Optional[int]:
        return int(self._settings["design_frames"]) or None

    @property
    def design_seed(self) -> int:
        return int(self._settings["design_seed"])

    @property
    def fingerprint(self) -> str:
        """Eight hex digits that two operators can compare: a hash of what decides the codewords."""
        return f"{self._fingerprint():08x}"

    @cached_property
    def reliabilities(self) -> NDArray[np.float64]:
        """Each input bit's mean LLR under SC decoding at design_ebn0.

        By density evolution, it is the mean of a Gaussian LLR that errs as often on the design
        channel: with the chance Q(sqrt(mean / 2)).
        """
        return _read_only(self._reliabilities())

    @cached_property
    def _distance(self) -> tuple[int, bool]:
        distance: tuple[int, bool] = self._min_distance()
        return distance

    @property
    def min_distance(self) -> int:
        """Of the code as sent. A proven lower bound unless min_distance_exact."""
        return self._distance[0]

    @property
    def min_distance_exact(self) -> bool:
        return self._distance[1]

    def weight_spectrum(self, terms: int = 3, *, effort: float = 1) -> WeightSpectrum:
        """{weight: count} for the lightest codewords; its `exact` says whether all were counted.

        terms   the most weights to find; there are fewer if the effort is used up first
        effort  1 takes up to about two seconds; the same effort always gives the same result
        """
        wanted = min(check.integer("terms", terms, 1), self.n + 1)
        found = _native.weight_spectrum(self, wanted, check.real("effort", effort))
        return WeightSpectrum(self.n, self.k, *found)

    def generator_matrix(self) -> NDArray[np.uint8]:
        """G, of shape (k, n). A codeword is (payload @ G + encode(zeros)) % 2.

        encode(zeros) is all 0 unless the CRC starts at another value.
        """
        matrix: NDArray[np.uint8] = _native.generator_matrix(self)
        return matrix

    def parity_check_matrix(self) -> NDArray[np.uint8]:
        """H, of shape (n - k, n). A word is a codeword if H @ (word + encode(zeros)) % 2 is 0.

        It has more rows if two payloads share a codeword.
        """
        matrix: NDArray[np.uint8] = _native.parity_check_matrix(self)
        return matrix

    def estimate_sc_bler(
        self,
        ebn0: Optional[float],
        *,
        channel: str = "awgn",
        probability: Optional[float] = None,
        modulation: str = "bpsk",
    ) -> float:
        """The block error rate of SC decoding. The arguments are those of simulate.

        With a probability, give None for ebn0.
        It is computed, except over AWGN with BPSK for punctured codes and own kernels that were not
        designed by density evolution. Those are simulated for a fraction of a second; where that
        shows too few errors, the result is an upper bound.
        """
        link = channel_settings(channel, ebn0, probability, modulation)
        if (channel, modulation, probability) == ("awgn", "bpsk", None):
            return float(self._estimate_sc_bler(link["ebn0"]))
        return float(_native.estimate_sc_bler_on(self, link))

    def encode(self, bits: ArrayLike) -> NDArray[np.uint8]:
        """Encodes bits of shape (..., k) into codewords of shape (..., n)."""
        array = check.frames("bits", bits, self.k)
        in_range = array.dtype.kind in "bu" and array.max(initial=0) <= 1
        if not in_range and (wrong := array[(array != 0) & (array != 1)]).size:
            raise ValueError(
                f"bits holds {wrong[0]}; use only 0 and 1 (numpy.unpackbits turns "
                "bytes into bits)"
            )
        codewords: NDArray[np.uint8] = self._encode(np.ascontiguousarray(array, dtype=np.uint8))
        return codewords.reshape(array.shape[:-1] + (self.n,))

    def save(self, path: Path) -> None:
        """Writes a code file. An old file of that name is replaced whole or not at all."""
        arguments = {name: getattr(self, name) for name in code_file.ARGUMENTS}
        arguments.update({name: self._settings[name] for name in POSITION_LISTS})
        code_file.write(path, {**arguments, "kernels": self.kernel_matrices}, self.fingerprint)

    @classmethod
    def load(cls, path: Path) -> "Code":
        """Reads a code file, or takes a name such as "tuned:128,64" or "nr-uci:216,104"."""
        with blame(path):
            if named := code_file.nr_code_named(path):
                n, k, channel, rnti = named
                return cls.nr(n, k, channel, rnti=rnti)
            arguments, fingerprint = code_file.read(path)
            code = cls(**arguments)
            if fingerprint not in (None, code.fingerprint):
                raise ValueError(
                    f"its fingerprint is {fingerprint}, but the code in it has "
                    f"{code.fingerprint}; after an edit on purpose, remove that line"
                )
        return code

    def save_alist(self, path: Path, matrix: str = "parity-check") -> None:
        """Writes the "parity-check" or the "generator" matrix as an alist file."""
        is_generator = check.choice("matrix", matrix, MATRICES)
        check_writable(path)
        alist.write(path, self.generator_matrix() if is_generator else self.parity_check_matrix())

    def save_aff3ct(self, cde_path: Path, order_path: Optional[Path] = None) -> None:
        """Writes AFF3CT's kernel file and, if named, a reliability order with this info_set."""
        for is_beyond, what, advice in (
            (
                self.rate_matching or self.bit_reversed,
                "rate matching or bit reversal",
                "give kernels whose product is n, such as 2,2,2,2,2,3 for n = 96",
            ),
            (own_lists(self), "lists of positions", "save a code that is not extended or 5G's"),
            (self.constraints, "constraints", "use a design other than precoded"),
            (self.systematic, "a systematic code", "save the plain one"),
        ):
            if is_beyond:
                raise ValueError(f"AFF3CT's files cannot hold {what}; {advice}")
        check_writable(cde_path)
        if order_path is not None:
            # The information set comes first, so AFF3CT picks it whatever the design was.
            order = np.lexsort((self.reliabilities, np.isin(np.arange(self.n), self.info_set)))
            sigma = (self.n / (2 * self.k * 10 ** (self.design_ebn0 / 10))) ** 0.5
            aff3ct.write_order(order_path, order[::-1], sigma)
        aff3ct.write_kernels(cde_path, self.kernel_matrices)

    @classmethod
    def load_aff3ct(
        cls, cde_path: Path, k: int, order_path: Optional[Path] = None, **settings: Any
    ) -> "Code":
        """Reads AFF3CT's files. `settings` are Code's, such as crc, or a design if no order."""
        with blame(cde_path):
            kernels = aff3ct.read_kernels(cde_path)
            n = len(spectrum(kernels))
        if order_path is not None:
            with blame(order_path):
                order = aff3ct.read_order(order_path, n, all(own == BUILT_IN[0] for own in kernels))
            count = check.small_integer("k", k, 1, n) + check.crc(settings.get("crc"))[0]
            settings["info_set"] = order[:count]
        return cls(n, k, kernels, **settings)

    def __repr__(self) -> str:
        if not self._made:  # debuggers ask while __init__ is failing
            return "<mkpolar.Code, not made>"
        return (
            f"<mkpolar.Code ({self.n},{self.k}) kernels {kernels_text(self)}, "
            + (f"{self.rate_matching}, " if self.rate_matching else "")
            + (f"{sent_text(self)}, " if self._settings["sent_positions"] else "")
            + (f"{crc_text(self)}, " if self.crc else "")
            + (f"{constraints_text(self)}, " if self._settings["constraints"] else "")
            + "systematic, " * self.systematic
            + f"fingerprint {self.fingerprint}>"
        )

    def __eq__(self, other: object) -> bool:
        """Equal codes encode alike, however they were designed."""
        keys = (
            "n",
            "k",
            "kernels",
            "info_set",
            "crc",
            "rate_matching",
            "bit_reversed",
            "systematic",
            *POSITION_LISTS,
        )
        return (
            isinstance(other, Code)
            and all(self._settings[key] == other._settings[key] for key in keys)
            and self._message_parities() == other._message_parities()
        )

    def _message_parities(self) -> dict[int, set[int]]:
        """The constraints in their one form that names only information bits."""
        information = set(self._settings["info_set"])
        parities: dict[int, set[int]] = {}
        for position, sources in self._settings["constraints"]:
            earlier = (parities[source] for source in sources if source in parities)
            parities[position] = reduce(xor, earlier, information.intersection(sources))
        return parities

    def __hash__(self) -> int:
        return int(self._fingerprint())

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuild, (self._settings,)


def rebuild(settings: dict[str, Any]) -> Code:
    """The code that the C library described with these settings."""
    # Pickles of earlier releases lack these.
    added = {
        "design_list_size": 0,
        "exact_length": False,
        "constraints": None,
        "convolution": 0,
        "systematic": False,
        **dict.fromkeys(POSITION_LISTS),
        "design_channel": 0,
        "design_bits_per_symbol": 0,
        "design_probability": None,
    }
    return Code._made_from({**added, **settings})


def own_lists(code: Code) -> list[str]:
    """The lists of positions that the code needs, of which most codes have none."""
    return [name for name in POSITION_LISTS if code._settings[name]]


def repeated(code: Code, more: int) -> Code:
    """What plain repetition sends: the codeword, and then `more` of its bits from the start."""
    positions = code.systematic_positions
    return rebuild(
        {
            **code._settings,
            "n": code.n + more,
            "rate_matching": 0,
            "bit_reversed": False,
            "sent_positions": np.resize(code.sent_positions, code.n + more).tolist(),
            "systematic_positions": None if positions is None else positions.tolist(),
        }
    )


def as_systematic(code: Code) -> Code:
    return rebuild({**code._settings, "systematic": True})
