"""The workflow's settings: `schema.Config` is their one definition, with a module per section.

A job imports only the section that it uses, so that editing another one does not rerun it.
"""
