apiVersion: v2
name: armp
description: Kaa's Asset and Relation Management Protocol, over NATS and Postgres
type: application
# A release replaces both versions with its own.
version: 0.0.0-devel
appVersion: devel
sources:
  - https://github.com/armp/armp
