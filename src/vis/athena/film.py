"""Turns a series of figures into a GIF or an mp4."""

from __future__ import annotations

import io
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Iterable, Iterator

from matplotlib.figure import Figure
from PIL import Image

FILMS = (".gif", ".mp4")


def check_encoder(output: Path) -> None:
    """To be called before any dump is read, since a series takes long."""
    if output.suffix == ".mp4" and not shutil.which("ffmpeg"):
        raise ValueError("an mp4 needs ffmpeg, which is not on the PATH: install it, or write a "
                         ".gif")


def _frames(figures: Iterable[Figure], dpi: float) -> Iterator[io.BytesIO]:
    """Each as a PNG."""
    layout: list[object] = []
    for figure in figures:
        if layout:  # The first frame's, so that the panels do not jitter.
            figure.set_layout_engine("none")
            for panel, position in zip(figure.axes, layout):
                panel.set_position(position)
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=dpi)
        layout = [panel.get_position(original=True) for panel in figure.axes]
        yield picture


def _write_gif(frames: Iterable[io.BytesIO], output: Path, fps: float) -> None:
    first, *others = (Image.open(frame).convert("RGB").quantize() for frame in frames)
    first.save(output, save_all=True, append_images=others, duration=1000 / fps, loop=0)


def _write_mp4(frames: Iterable[io.BytesIO], output: Path, fps: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for number, frame in enumerate(frames):
            Path(folder, f"{number}.png").write_bytes(frame.getvalue())
        # Players want yuv420p, which wants an even width and height.
        result = subprocess.run(
            ["ffmpeg", "-nostdin", "-loglevel", "error", "-framerate", str(fps), "-i", "%d.png",
             "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p",
             "-q:v", "2", "film.mp4"],
            executable=Path(shutil.which("ffmpeg") or "ffmpeg").absolute(), cwd=folder,
            capture_output=True, text=True, errors="replace")
        if result.returncode:
            reason = result.stderr.strip().partition("\n")[0] or f"status {result.returncode}"
            raise ValueError(f"ffmpeg failed: {reason}")
        shutil.copyfile(Path(folder, "film.mp4"), output)


def write_film(figures: Iterable[Figure], output: Path, dpi: float, fps: float) -> None:
    """The output's extension chooses the format."""
    (_write_mp4 if output.suffix == ".mp4" else _write_gif)(_frames(figures, dpi), output, fps)
