from divert.services import displays, overload, status

JOBS = [status.record_expiries, status.send_reminders, overload.record_ends, displays.notice_dark]
