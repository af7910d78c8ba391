# For `hubcheck target`: where the surveillance table is, and which of its columns hold what.
# source:
#   url: https://example.org/weekly.csv
#   date: week_ending
#   value: cases
#   columns: {location: region, target: indicator}
