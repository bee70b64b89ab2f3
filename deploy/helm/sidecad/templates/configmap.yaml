apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "sidecad.metadata" . | nindent 2 }}
data:
  sidecad.toml: |
    {{- include "sidecad.settings" . | nindent 4 }}
