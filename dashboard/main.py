"""What `panel serve dashboard` runs for each visitor."""

from dashboard.app import open_visit

open_visit()
