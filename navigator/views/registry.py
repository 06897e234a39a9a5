"""Every view of a result. To add one, add its record to `VIEWS`.

The switch, saved questions and the content security policy all read that record. Each view is a
document with its own policy, so a table allows no host but that of htmx. Which views fit is read
off the place's first page, unsorted, which costs no further request.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from acn.language.messages import translatable
from acn.navigation.place import NavigationPlace
from acn.views.charts import bar_chart, may_have_lines, scatter_chart
from acn.views.histogram import scale_in_focus
from acn.views.lattices import has_things_in_focus
from acn.views.maps import has_coordinates
from acn.views.nested import has_repeats, row_spans
from acn.views.pictures.rows import links_entities
from acn.views.slides import has_images
from navigator.views import figures
from navigator.views.lattice import lattice_view
from navigator.views.libraries import CYTOSCAPE, LEAFLET, VEGA, File
from navigator.views.picture import rows_figure
from navigator.views.request import ViewRequest


@dataclass(frozen=True, slots=True)
class ResultView:
    name: str
    """The view's name in links and in saved questions."""
    title: str
    fits: Callable[[NavigationPlace], object]
    """Whether to offer the view, judged from `ViewRequest.first_page`. It sends no request."""
    build: Callable[[ViewRequest], object | None]
    """What the template gets as `shown.content`, or None if there is nothing to show."""
    template: str | None = "explore/figure.html"
    """The template to include, or None for a table, whose content is the row spans of its cells."""
    script: str | None = None
    """The module of `static/views` that draws a `Figure`."""
    libraries: tuple[File, ...] = ()
    hint: str = translatable("Click a mark to keep only it.")
    images: tuple[str, ...] = ()
    """Sources for the content security policy's `img-src`. `{tiles}` stands for the tile host."""
    needs_tree: bool = False
    """Whether a query that ran as text cannot have the view."""
    may_fit_unoffered: bool = False
    """Whether `build` may find, by a request, what `fits` cannot see outside the focus."""


_chart = partial(ResultView, script="chart.js", libraries=VEGA)

TABLE = ResultView("table", translatable("Table"), lambda place: True, lambda asked: [], None)
PICTURE = ResultView(
    "picture",
    translatable("Picture"),
    links_entities,
    rows_figure,
    template="picture/figure.html",
    script="picture.js",
    libraries=CYTOSCAPE,
    hint="",
    needs_tree=True,
)
VIEWS = {
    view.name: view
    for view in (
        TABLE,
        ResultView(
            "nested", translatable("Nested"), has_repeats, lambda r: row_spans(r.place), None
        ),
        ResultView(
            "map",
            translatable("Map"),
            has_coordinates,
            figures.map_figure,
            script="map.js",
            libraries=LEAFLET,
            images=("{tiles}", "data:"),  # Leaflet cancels a tile by giving it an empty image.
            may_fit_unoffered=True,
        ),
        _chart(
            "bar",
            translatable("Bars"),
            bar_chart,
            figures.bar_figure,
            hint=translatable("Click a bar to keep only it."),
        ),
        _chart("line", translatable("Lines"), may_have_lines, figures.line_figure),
        _chart("scatter", translatable("Scatter"), scatter_chart, figures.scatter_figure),
        _chart(
            "histogram",
            translatable("Histogram"),
            scale_in_focus,
            figures.histogram_figure,
            template="explore/histogram.html",
            hint=translatable("Click a bar, or drag across several, to keep that range."),
        ),
        ResultView(
            "slides",
            translatable("Images"),
            has_images,
            figures.slides_figure,
            template="explore/slides.html",
            script="slides.js",
            hint="",
            images=("https:", "http:"),
            may_fit_unoffered=True,
        ),
        PICTURE,
        ResultView(
            "lattice",
            translatable("Lattice and rules"),
            has_things_in_focus,
            lattice_view,
            template="explore/lattice.html",
            needs_tree=True,
        ),
    )
}


def fitting(place: NavigationPlace) -> list[ResultView]:
    return [view for view in VIEWS.values() if place.result.rows and view.fits(place)]
