apiVersion: v1
kind: Service
metadata:
  {{- include "sidecad.metadata" . | nindent 2 }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "sidecad.selector" . | nindent 4 }}
  ports:
    - name: grpc
      port: {{ .Values.service.port }}
      targetPort: grpc
      appProtocol: {{ if .Values.tlsSecret }}https{{ else }}kubernetes.io/h2c{{ end }}
