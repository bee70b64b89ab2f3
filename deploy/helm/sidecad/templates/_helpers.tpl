{{- define "sidecad.selector" -}}
app.kubernetes.io/name: sidecad
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "sidecad.metadata" -}}
name: {{ .Release.Name | quote }}
labels:
  {{- include "sidecad.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end }}

{{/* JSON's strings, numbers and lists are TOML's too. toToml would write whole numbers as 5.0. */}}
{{- define "sidecad.settings" -}}
listen = "0.0.0.0:7470"
metrics-listen = "0.0.0.0:7471"
{{- if .Values.tlsSecret }}
tls-cert = "/etc/sidecad-tls/tls.crt"
tls-key = "/etc/sidecad-tls/tls.key"
{{- end }}
{{- range $key, $value := .Values.settings }}
{{ $key }} = {{ toJson $value }}
{{- end }}
{{- end }}
