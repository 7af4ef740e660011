"""Example pieces in every language; `tutti examples` lists them."""
