"""The files that pages load from the script host, each list in the order to run them."""

from typing import NamedTuple


class File(NamedTuple):
    path: str
    integrity: str


CYTOSCAPE = (
    File(
        "cytoscape@3.35.1/dist/cytoscape.min.js",
        "sha384-pT6fKPailJifTmIa6GL1xAvPlHg4V4qSyBkIqkm+5COPhcCegbxvDjXt81Pgm3uU",
    ),
)
LEAFLET = (
    File(
        "leaflet@1.9.4/dist/leaflet.css",
        "sha384-sHL9NAb7lN7rfvG5lfHpm643Xkcjzp4jFvuavGOndn6pjVqS6ny56CAt3nsEVT4H",
    ),
    File(
        "leaflet@1.9.4/dist/leaflet.js",
        "sha384-cxOPjt7s7Iz04uaHJceBmS+qpjv2JkIHNVcuOrM+YHwZOmJGBXI00mdUXEq65HTH",
    ),
)
YASQE = (
    File(
        "@zazuko/yasqe@4.6.2/build/yasqe.min.css",
        "sha384-ROMm/XJhtyRnAht5qlntQuVjP2PiS5IHQYZyR1LAw4It48NRArPDWbbVyn53iRUX",
    ),
    File(
        "@zazuko/yasqe@4.6.2/build/yasqe.min.js",
        "sha384-Etf4YHpTMeBSwH5WqU4zv/eSEamBc8RctbnSM3j03Zwyhr6SfXUPSPj1wImvJCBX",
    ),
)
VEGA = (
    File(
        "vega@6.4.0/build/vega.min.js",
        "sha384-VKdcJr3ZaBIJMbVcopTAI/JEuUkSY6qnwVu9iLuw0DnQ9gQ1JjsfZJhXFQAgNi43",
    ),
    File(
        "vega-lite@6.4.3/build/vega-lite.min.js",
        "sha384-9/70gNCfOu6G7xXvkdreMfuqAEsoaGJVXV2BN/JLRXkSmcGvnMqtsRx8HZtUWAvI",
    ),
    # Spares Vega its eval. Version 2 comes only as a module, with imports that no hash covers.
    File(
        "vega-interpreter@1.2.1/build/vega-interpreter.min.js",
        "sha384-4378an+z4dV5Q/Q5N11pn5Ciqbz3pQNJgStRyHWBwVQEIkV3q4vQEyda7OkUJoMQ",
    ),
)
