from divert.services.status import record_expiries

JOBS = [record_expiries]
