"""The demo's parts. Nothing else imports these, or the packages that they need."""
