- id: hubcheck
  name: hubcheck
  description: Checks the configuration, forecasts, metadata and target data before they are committed.
  entry: hubcheck check
  language: python
  files: ^(hub-config|model-output|model-metadata|target-data)/
  require_serial: true
