"""The views of a result, as pages show them. `registry` lists them."""
