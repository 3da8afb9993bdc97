"""The command line. Heavy modules are imported inside each command, so --help is quick."""
