//go:build long && unix

package deploy

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestChartPassesLint(t *testing.T) {
	forEachValueSet(t, func(t *testing.T, flags []string) {
		run(t, tool(t, "helm", append([]string{"lint", "--strict", chart}, flags...)...))
	})
}

func TestDefaultsAreHighlyAvailable(t *testing.T) {
	objects := render(t)
	assert.ElementsMatch(t, []string{"Deployment/armp", "Service/armp", "PodDisruptionBudget/armp", "Pod/armp-test"}, slices.Collect(maps.Keys(objects)))
	spec := objects["Deployment/armp"].at("spec")
	assert.Equal(t, "2", spec.text("replicas"))
	assert.Equal(t, "0", spec.text("strategy.rollingUpdate.maxUnavailable"))
	assert.Equal(t, "kubernetes.io/hostname", spec.text("template.spec.topologySpreadConstraints.0.topologyKey"))

	const longestStop = 30
	pause := spec.at("template.spec.containers.0.lifecycle.preStop.sleep.seconds").value.(int)
	assert.Greater(t, spec.at("template.spec.terminationGracePeriodSeconds").value, pause+longestStop)
}

func TestSelectorsFindOnlyTheirOwnPods(t *testing.T) {
	objects := render(t, valueSets["evaluation-with-extras"]...)
	for _, selector := range []struct{ object, path, pod string }{
		{"Service/armp", "spec.selector", "Deployment/armp"},
		{"PodDisruptionBudget/armp", "spec.selector.matchLabels", "Deployment/armp"},
		{"Deployment/armp", "spec.template.spec.topologySpreadConstraints.0.labelSelector.matchLabels", "Deployment/armp"},
		{"Service/armp-nats", "spec.selector", "Deployment/armp-nats"},
		{"Service/armp-postgres", "spec.selector", "StatefulSet/armp-postgres"},
	} {
		assert.Equal(t, []string{selector.pod}, objects.selectedBy(objects[selector.object].at(selector.path)), selector.object)
	}
}

func TestEveryPodIsLockedDown(t *testing.T) {
	forEachValueSet(t, func(t *testing.T, flags []string) {
		for key, pod := range render(t, flags...).pods() {
			assert.Equal(t, "false", pod.text("spec.automountServiceAccountToken"), key)
			assert.Equal(t, "false", pod.text("spec.enableServiceLinks"), key)
			assert.Equal(t, "true", pod.text("spec.containers.0.securityContext.readOnlyRootFilesystem"), key)
			assert.NotEmpty(t, pod.text("spec.containers.0.resources.requests.memory"), key)
		}
	})
}

func TestGoMemoryLimitFollowsTheContainers(t *testing.T) {
	for limit, want := range map[string]string{
		"1000Mi": "900MiB", "1.5Gi": "1382MiB", "2G": "1716MiB", "1048576000": "900MiB", `"2e9"`: "1716MiB", "null": "",
	} {
		pod := render(t, "--values="+fileWith(t, "resources: {limits: {memory: "+limit+"}}")).pods()["Deployment/armp"]
		assert.Equal(t, want, pod.at("spec.containers.0.env").named("GOMEMLIMIT").text("value"), limit)
	}
}

func TestExtrasReachEveryPodThatRunsArmp(t *testing.T) {
	objects := render(t, valueSets["secured-with-extras"]...)
	require.Len(t, objects.pods(), 3)
	for key, pod := range objects.pods() {
		container := pod.at("spec.containers.0")
		assert.Equal(t, "example/armp:1.2.3", container.text("image"), key)
		assert.Equal(t, "300MiB", container.at("env").named("GOMEMLIMIT").text("value"), key)
		assert.Equal(t, "tracing", container.text("envFrom.0.configMapRef.name"), key)
		assert.Equal(t, "/scratch", container.at("volumeMounts").named("scratch").text("mountPath"), key)
		for _, path := range []string{
			"metadata.labels.team", "metadata.annotations.team", "spec.nodeSelector.pool", "spec.tolerations.0",
			"spec.imagePullSecrets.0", "spec.priorityClassName", "spec.serviceAccountName",
		} {
			assert.NotEmpty(t, pod.text(path), "%s of %s", path, key)
		}
	}
	assert.Empty(t, objects["Deployment/armp"].text("spec.replicas"), "an upgrade would undo the autoscaler's work")
}

func TestMigrationKeepsItsOwnDatabaseURL(t *testing.T) {
	extra := fileWith(t, "extraEnv: [{name: DATABASE_URL, valueFrom: {secretKeyRef: {name: other, key: url}}}]")
	pods := render(t, "--values=testdata/secured.yaml", "--values="+extra).pods()
	for key, want := range map[string]string{"Deployment/armp": "other", "Job/armp-migration": "database-owner"} {
		assert.Equal(t, want, pods[key].at("spec.containers.0.env").named("DATABASE_URL").text("valueFrom.secretKeyRef.name"))
	}
}

func TestNetworkPolicyWithNoPeersAdmitsNoOne(t *testing.T) {
	policy := render(t, "--set=networkPolicy.enabled=true", "--set-json=networkPolicy.from=[]")["NetworkPolicy/armp"]
	assert.Contains(t, policy.at("spec.policyTypes").words(), "Ingress")
	assert.Empty(t, policy.at("spec.ingress").items())
}

func TestNamesSuitSubjectsAndKubernetes(t *testing.T) {
	for key := range renderRelease(t, "eu.west."+strings.Repeat("x", 45), valueSets["evaluation"]...) {
		assert.Regexp(t, `^\w+/[a-z][-a-z0-9]{0,62}$`, key)
		if name, ok := strings.CutPrefix(key, "StatefulSet/"); ok {
			assert.LessOrEqual(t, len(name), 52)
		}
	}
}

func TestNotesExplainAMissingSetting(t *testing.T) {
	notes := func(flags ...string) string {
		_, text, _ := strings.Cut(run(t, tool(t, "helm", append([]string{"install", "armp", chart, "--dry-run=client"}, flags...)...)), "\nNOTES:")
		return text
	}
	assert.Regexp(t, "(?s)nats.urls is not set.*database.existingSecret is not set.*evaluation.enabled", notes())
	assert.NotContains(t, notes("--set=nats.urls=nats://nats"), "nats.urls")
	assert.NotContains(t, notes(valueSets["existing"]...), "not set")
	assert.NotContains(t, notes(valueSets["evaluation"]...), "not set")
}

func TestBadValuesAreRefusedByName(t *testing.T) {
	for values, want := range map[string]string{
		"replicas: 3":                                  "replicas",
		"replicaCount: two":                            "replicaCount",
		"instanceName: a.b":                            "instanceName",
		"events: {schema: avro}":                       "events/schema",
		"events: {stream: a/b}":                        "events/stream",
		"logLevel: verbose":                            "logLevel",
		"nats: {auth: {method: jwt}}":                  "auth/method",
		"database: {url: 'postgres://u:hunter2@db'}":   "url",
		"database: {tls: {mode: 'on'}}":                "tls/mode",
		"resources: {limits: {memory: 512m}}":          "limits/memory",
		"autoscaling: {enabled: true, minReplicas: 9}": "autoscaling.minReplicas",
		"ingress: {path: am}":                          "ingress/path",

		"{evaluation: {enabled: true}, migration: {existingSecret: owner}}": "need database.existingSecret",
		"{evaluation: {enabled: true}, nats: {tls: {caSecret: ca}}}":        "need nats.urls",

		"http: {enabled: true}":                                       "http.apiKeys.existingSecret or http.oidc.issuer",
		"http: {apiKeys: {key: hunter2}}":                             "apiKeys",
		"http: {oidc: {issuer: 'https://id'}}":                        "issuer and audience",
		"http: {oidc: {issuer: 'http://id', audience: a}}":            "http.oidc.issuer",
		"http: {oidc: {issuer: 'https://u:hunter2@id', audience: a}}": "http.oidc.issuer",

		"nats: {urls: ['nats://a', 'nats://u:hunter2@b']}":               "nats.auth.existingSecret",
		"nats: {urls: 'hunter2@b'}":                                      "nats.auth.existingSecret",
		"extraEnv: [{name: NATS_PASSWORD, value: hunter2}]":              "NATS_PASSWORD",
		"extraEnv: [{name: NATS_URLS, value: 'hunter2@b'}]":              "NATS_URLS",
		"extraEnv: [{name: DATABASE_URL, value: password=hunter2}]":      "DATABASE_URL",
		"extraEnv: [{name: HTTPS_PROXY, value: 'http://u:hunter2@p'}]":   "HTTPS_PROXY",
		"extraEnv: [{name: OTEL_EXPORTER_OTLP_HEADERS, value: hunter2}]": "OTLP_HEADERS",
	} {
		_, err := try(tool(t, "helm", "template", chart, "--values="+fileWith(t, values)))
		if assert.ErrorContains(t, err, want, values) {
			assert.NotContains(t, err.Error(), "hunter2")
		}
	}
}

func TestSecretsAppearOnlyInSecrets(t *testing.T) {
	forEachValueSet(t, func(t *testing.T, flags []string) {
		objects := render(t, flags...)
		for key, pod := range objects.pods() {
			for _, variable := range pod.at("spec.containers.0.env").items() {
				if variable.text("value") != "" {
					assert.NotRegexp(t, "PASSWORD|TOKEN|DATABASE_URL", variable.text("name"), key)
				}
			}
		}
		if password, generated := secretsIn(t, objects)["armp-postgres"]["password"]; generated {
			for key, object := range objects {
				assert.NotContains(t, fmt.Sprint(object.value), password, key)
			}
		}
	})
}
