http:
  enabled: true
  apiKeys: { existingSecret: api-keys }
  oidc: { issuer: "https://id.example/realms/kaa", audience: armp, tenantClaim: org, accessClaim: realm.roles, readValue: viewer, writeValue: editor }
