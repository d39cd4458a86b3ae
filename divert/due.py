from divert.services import overload, status

JOBS = [status.record_expiries, overload.record_ends]
