from dispatch.sop.services import complaints, logbook, prompts

JOBS = [logbook.schedule_read_outs, prompts.raise_others, prompts.escalate, complaints.prompt_reviewers]
