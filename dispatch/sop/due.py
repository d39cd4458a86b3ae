from dispatch.prompts import services as prompts
from dispatch.sop.services import complaints, logbook

JOBS = [logbook.schedule_read_outs, prompts.raise_others, prompts.escalate, complaints.prompt_reviewers]
