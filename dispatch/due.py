from dispatch.shift import send_due

JOBS = [send_due]
