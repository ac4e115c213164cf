"""The lab's work: jobs, visits, review and accounts. A page, a command and a program call it alike."""
