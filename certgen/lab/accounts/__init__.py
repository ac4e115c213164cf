"""Who may use an archive's workbench, and who submitted and approved each job."""
