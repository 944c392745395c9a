"""An explorer for a page with no kernel: every frame drawn in advance, behind range inputs.

The frames travel inside the HTML. The site's builder moves them into files, and the site's
``explorer.js`` connects the inputs to them.
"""

import base64
import itertools
import json
from html import escape

from matplotlib.figure import Figure
from PIL import Image

from ecolib.notebook._explorer_scene import Scene, encode


def frames_html(scene: Scene, name: str, alt: str) -> str:
    """Return the explorer as HTML. Its frames are listed with the last slider varying fastest."""
    frames = {}
    for position in itertools.product(*(range(len(texts)) for texts in scene.texts)):
        if position == scene.start:
            frames[position] = _data_uri(scene.first_picture)
            continue
        figure = scene.figure(position)
        frames[position] = _data_uri(scene.picture(figure))
        if moved := _moved_scales(figure, scene.first_figure):
            raise ValueError(
                f"draw must give every frame of {name!r} the same axis limits and colour scales, "
                f"but at {scene.setting(position)} it changes {', '.join(moved)}"
            )
    width, height = scene.first_picture.size
    controls = "".join(_control(scene, index, name) for index in range(len(scene.sliders)))
    return (
        f'<figure class="explorer" id="explorer-{name}" '
        f'data-frames="{escape(json.dumps(list(frames.values())))}">'
        f'<img src="{frames[scene.start]}" alt="{escape(alt)}" width="{width}" height="{height}" '
        f'loading="lazy"><div class="explorer-controls" hidden>{controls}</div>'
        f'<figcaption class="tex2jax_ignore"><strong>Explorer.</strong> {escape(alt)} '
        f'<span class="explorer-setting">{escape(scene.setting(scene.start))}.</span>'
        "</figcaption></figure>"
    )


def _control(scene: Scene, index: int, name: str) -> str:
    slider, texts = scene.sliders[index], scene.texts[index]
    anchor = f"explorer-{name}-{index}"
    play = '<button type="button">Play</button>' if slider.play else ""
    return (
        f'<div class="explorer-control"><label for="{anchor}">{escape(slider.label)}</label>'
        f'<input id="{anchor}" type="range" min="0" max="{len(texts) - 1}" autocomplete="off" '
        f'value="{scene.start[index]}" data-values="{escape(json.dumps(texts))}">'
        f'<output for="{anchor}" aria-live="off"></output>{play}</div>'
    )


def _data_uri(picture: Image.Image) -> str:
    data = encode(picture, "webp", quality=88, method=2)
    return f"data:image/webp;base64,{base64.b64encode(data).decode()}"


def _scales(figure: Figure) -> dict[str, tuple[float, float]]:
    scales = {}
    for number, axes in enumerate(figure.axes):
        scales[f"the x limits of axes {number}"] = axes.get_xlim()
        scales[f"the y limits of axes {number}"] = axes.get_ylim()
        for layer, artist in enumerate([*axes.images, *axes.collections]):
            values = artist.get_array()
            if values is not None and values.ndim < 3:  # An RGB image has no colour scale.
                scales[f"colour scale {layer} of axes {number}"] = artist.get_clim()
    return scales


def _moved_scales(figure: Figure, first: Figure) -> list[str]:
    fixed = _scales(first)
    return [name for name, ends in _scales(figure).items() if fixed.get(name, ends) != ends]
