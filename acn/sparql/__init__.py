"""Translation between pattern trees and SPARQL text."""
