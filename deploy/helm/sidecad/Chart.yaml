apiVersion: v2
name: sidecad
description: Stateless sidecad replicas on your PostgreSQL database and S3 bucket
type: application
version: 0.1.0
appVersion: 0.1.0
