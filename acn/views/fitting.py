"""Which views suit a place. It takes no request to tell."""

from collections.abc import Callable

from acn.navigation.place import NavigationPlace
from acn.views.charts import bar_chart, line_chart, scatter_chart
from acn.views.histogram import scale_in_focus
from acn.views.lattices import has_things_in_focus
from acn.views.maps import has_coordinates
from acn.views.nested import has_repeats
from acn.views.slides import has_images

_TESTS: dict[str, Callable[[NavigationPlace], object]] = {
    "table": lambda place: True,
    "nested": has_repeats,
    "map": has_coordinates,
    "bar": bar_chart,
    "line": line_chart,
    "scatter": scatter_chart,
    "histogram": scale_in_focus,
    "slides": has_images,
    "lattice": has_things_in_focus,
}
VIEWS = tuple(_TESTS)


def fitting(place: NavigationPlace) -> list[str]:
    return [view for view, fits in _TESTS.items() if place.result.rows and fits(place)]
