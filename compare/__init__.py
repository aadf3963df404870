"""Running methods by name, cross-checks, studies, statistics, pictures and reports."""
