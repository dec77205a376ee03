"""The article's fourteen claims and four further questions, judged on a study's runs by fixed rules.

judged = claims.judge(study)
judged.verdicts[6]     # reproduced, not reproduced, or undecided at this budget
judged.alternatives[6] # the findings at other budgets and thresholds
judged.claim(6)        # in a notebook: the rule, the verdict, a table and a figure
"""

from ._checks import Verdict
from ._judgement import Judgement, judge

__all__ = ["Judgement", "Verdict", "judge"]
