# SPDX-License-Identifier: GPL-3.0-or-later
"""Where each piece and repair lies in a partial file.

It is a temporary SQLite database, which moves to disk as it grows, so memory stays flat.
"""
import errno
import sqlite3
import struct
from collections.abc import Collection, Iterator
from typing import Any

from .pieces import Piece, Transfer
from .repair import Group, Repair

KEY = struct.Struct(">16sQH")
SCHEMA = """
PRAGMA journal_mode = OFF;
CREATE TABLE files (file PRIMARY KEY, held DEFAULT 0) WITHOUT ROWID;
CREATE TABLE pieces (file, number, position, PRIMARY KEY (file, number)) WITHOUT ROWID;
CREATE TABLE repairs (file, depth, number, row, position, PRIMARY KEY (file, depth, number, row))
    WITHOUT ROWID;
"""
IN_GROUP = "file = ? AND depth = ? AND number = ?"


class Index:
    def __init__(self) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.executescript(SCHEMA)

    def close(self) -> None:
        self._database.close()

    __del__ = close

    def _run(self, statement: str, *values: Any) -> sqlite3.Cursor:
        keyed = [
            KEY.pack(v.digest, v.size, v.piece_size) if isinstance(v, Transfer) else v
            for v in values
        ]
        try:
            return self._database.execute(statement, keyed)
        except sqlite3.OperationalError as error:
            raise OSError(errno.ENOSPC, str(error), "the folder for temporary files") from None

    def add(self, item: Piece | Repair, position: int) -> None:
        transfer = item.transfer if isinstance(item, Piece) else item.group.transfer
        self._run("INSERT OR IGNORE INTO files (file) VALUES (?)", transfer)
        if isinstance(item, Repair):
            self._run(
                "REPLACE INTO repairs VALUES (?, ?, ?, ?, ?)", *item.group, item.row, position
            )
        elif self._run("INSERT OR IGNORE INTO pieces VALUES (?, ?, ?)", *item, position).rowcount:
            self._run("UPDATE files SET held = held + 1 WHERE file = ?", transfer)

    def file_count(self) -> int:
        return int(self._run("SELECT count(*) FROM files").fetchone()[0])

    def piece_count(self, transfer: Transfer) -> int:
        return int(self._run("SELECT held FROM files WHERE file = ?", transfer).fetchone()[0])

    def repair_count(self, transfer: Transfer) -> int:
        return int(self._run("SELECT count(*) FROM repairs WHERE file = ?", transfer).fetchone()[0])

    def all_pieces(self, transfer: Transfer) -> Iterator[tuple[int, int]]:
        """Numbers and positions, in order."""
        query = "SELECT number, position FROM pieces WHERE file = ? ORDER BY number"
        return self._run(query, transfer)

    def pieces(self, transfer: Transfer, numbers: Collection[int]) -> dict[int, int]:
        """The positions of those that are held, by number."""
        marks = ",".join("?" * len(numbers))
        query = f"SELECT number, position FROM pieces WHERE file = ? AND number IN ({marks})"
        return dict(self._run(query, transfer, *numbers))

    def repairs(self, group: Group) -> dict[int, int]:
        """Positions by row."""
        return dict(self._run(f"SELECT row, position FROM repairs WHERE {IN_GROUP}", *group))

    def depths(self, transfer: Transfer) -> Iterator[int]:
        """Those of the repairs that are held. Runs with another --repair may differ in it."""
        depth, query = 0, "SELECT min(depth) FROM repairs WHERE file = ? AND depth > ?"
        while depth := self._run(query, transfer, depth).fetchone()[0]:
            yield depth

    def groups(self) -> Iterator[Group]:
        """Those that hold repairs. The index may change meanwhile."""
        query = (
            "SELECT file, depth, number FROM repairs WHERE (file, depth, number) > (?, ?, ?) "
            "ORDER BY file, depth, number LIMIT 1"
        )
        found = b"", 0, 0
        while found := self._run(query, *found).fetchone():
            yield Group(Transfer(*KEY.unpack(found[0])), found[1], found[2])

    def forget_repairs(self, group: Group) -> None:
        self._run(f"DELETE FROM repairs WHERE {IN_GROUP}", *group)

    def forget_file(self, transfer: Transfer) -> None:
        for table in "pieces", "repairs":
            self._run(f"DELETE FROM {table} WHERE file = ?", transfer)
        self._run("UPDATE files SET held = 0 WHERE file = ?", transfer)
