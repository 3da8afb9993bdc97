"""The frozen problem, the result, and the checker that stands between them."""
