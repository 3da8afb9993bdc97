"""From a Problem to a Result. docs/method.md gives the mathematics."""
