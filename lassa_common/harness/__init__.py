"""The command line, the papermill runner, the output folder and `make refresh`."""
