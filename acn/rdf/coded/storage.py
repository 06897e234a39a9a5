"""Where the arrays of a coded graph are kept."""

import io
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from acn.rdf.coded.arrays import Codes


class Storage:
    """Arrays by name: in memory, or as the files of a folder, which are mapped when read."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder
        self._arrays: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        if self.folder is None:
            return self._arrays[name]
        # Copy-on-write, as Numba would compile each kernel anew for arrays that are read-only.
        return np.asarray(np.load(self.folder / f"{name}.npy", mmap_mode="c"))

    def __setitem__(self, name: str, array: NDArray[Any]) -> None:
        if self.folder is None:
            self._arrays[name] = array
        else:
            np.save(self.folder / f"{name}.npy", array)

    def in_memory(self) -> "Storage":
        """Another storage of the same arrays, with no need of the folder."""
        files, copy = self.folder.glob("*.npy") if self.folder else (), Storage()
        copy._arrays = self._arrays | {path.stem: self[path.stem] for path in files}
        return copy

    def put_lines(self, name: str, texts: pl.Series) -> None:
        """Keep texts without line breaks, as an array of bytes and one of where each starts."""
        content = io.BytesIO()
        texts.to_frame().write_csv(content, include_header=False, quote_style="never")
        self[name] = np.frombuffer(content.getbuffer(), np.uint8)
        sizes = texts.str.len_bytes().to_numpy().astype(np.int64) + 1
        self[f"{name}-starts"] = np.concatenate([[0], np.cumsum(sizes)])


class Lines:
    def __init__(self, storage: Storage, name: str) -> None:
        self.content, self.starts = storage[name], storage[f"{name}-starts"]
        self._bytes, self._starts = self.content.data, self.starts.data

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, line: int) -> str:
        return str(self._bytes[self._starts[line] : self._starts[line + 1] - 1], "utf-8")

    def take(self, lines: Codes) -> list[str]:
        content = self._bytes
        ends = zip(self.starts[lines].tolist(), (self.starts[lines + 1] - 1).tolist(), strict=True)
        return [str(content[start:end], "utf-8") for start, end in ends]
