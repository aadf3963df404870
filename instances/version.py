"""The release. It stands in the lowest layer, since study records carry it."""

VERSION = "0.3.0"
# Newest first. A study that one of these began is carried on with its runs.
EARLIER_VERSIONS = ("0.2.0", "0.1.0")
