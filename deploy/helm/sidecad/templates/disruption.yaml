apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "sidecad.metadata" . | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "sidecad.selector" . | nindent 6 }}
