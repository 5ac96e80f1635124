"""Self-contained HTML reports: a shared kit, and one module for each report."""
