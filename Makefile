PYTHON ?= python3

.PHONY: audit test refresh bench lab

audit test bench lab:
	@$(PYTHON) tasks.py $@

refresh:
	@$(PYTHON) tasks.py $@ $(ONLY)
