"""Input, execution and output: parameters, paper files, the runner, reports and the command line."""
