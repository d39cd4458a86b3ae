from dispatch.incidents.services.record import raise_prompts

JOBS = [raise_prompts]
