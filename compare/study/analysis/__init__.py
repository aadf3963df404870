"""From records to references, gaps, contradictions and statistics."""
