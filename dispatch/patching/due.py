from dispatch.patching.services.trips import close_forgotten, erase_old_details

JOBS = [close_forgotten, erase_old_details]
