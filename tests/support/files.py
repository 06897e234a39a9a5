"""Making files as they are published, and comparing what is read from them."""

import io
import zipfile

import pyoxigraph as ox
import pytest

from acn.errors import InputError
from acn.rdf.reading import Reader
from acn.rdf.vocabulary import OWL, RDF, RDFS, XSD

PREFIXES = f"""PREFIX : <http://example.org/> PREFIX rdf: <{RDF}> PREFIX rdfs: <{RDFS}>
PREFIX owl: <{OWL}> PREFIX xsd: <{XSD}> PREFIX schema: <http://schema.org/>
PREFIX swrl: <http://www.w3.org/2003/11/swrl#>
"""


def read(*paths, **options):
    return list(Reader(paths, **options).quads())


def error_of(*paths, **options):
    with pytest.raises(InputError) as caught:
        read(*paths, **options)
    return str(caught.value)


def canonical(quads):
    dataset = ox.Dataset(quads)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return sorted(map(str, dataset))


def meaning(trig):
    """The canonical statements of some TriG, as Oxigraph alone reads it."""
    return canonical(ox.parse(PREFIXES + trig, ox.RdfFormat.TRIG))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()
