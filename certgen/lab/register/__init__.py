"""The register as the workbench uses it: who may change it, lists on their way in, and visits from it."""
