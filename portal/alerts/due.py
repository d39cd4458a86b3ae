from portal.alerts.delivery import discard_old, hand_out

JOBS = [hand_out, discard_old]
