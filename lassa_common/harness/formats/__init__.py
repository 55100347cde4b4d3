"""Optional output formats. Each module needs its extra, and has `export(jobs, folder, with_index)`."""
