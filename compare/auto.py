from ..instances.records import Record

DEFAULT_SECONDS = 30.0


class Parameters(Record):
    pass
