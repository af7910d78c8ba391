- id: hubcheck
  name: hubcheck
  description: Checks forecasts, metadata and target data before they are committed.
  entry: hubcheck check
  language: python
  files: ^(model-output|model-metadata|target-data)/
  require_serial: true
