from dispatch.prompts.models import Prompt
from dispatch.sop.models.complaints import Complaint, ComplaintStep
from dispatch.sop.models.logbook import Announcement, LogbookEntry
from dispatch.sop.models.procedures import ProcedureRun, StepDone

__all__ = ["Announcement", "Complaint", "ComplaintStep", "LogbookEntry", "ProcedureRun", "Prompt", "StepDone"]
