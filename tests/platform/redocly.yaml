extends:
  - recommended-strict
telemetry: "off"
rules:
  # The project has chosen no licence.
  info-license: "off"
  info-license-strict: "off"
  # The health check and the document itself refuse nobody.
  operation-4xx-response: "off"
