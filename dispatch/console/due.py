from dispatch.console.shift import send_due

JOBS = [send_due]
